package config

// Directory says where the public lists of satellites come from.
type Directory struct {
	Files   []string // They need not exist yet.
	URLs    []string // May hold secrets.
	SatYAML []string // Folders; nil for wherever gr-satellites is installed.
	Exclude []string // Names or ids of satellites that are never discovered.
}

// Given reports whether there is any list.
func (d *Directory) Given() bool { return len(d.Files)+len(d.URLs) > 0 }

func readDirectory(root *table) (d Directory, discover bool) {
	t := root.table("directory")
	d = Directory{
		Files: list(t, "files", t.resolve), URLs: list(t, "urls", ParseURL), Exclude: list(t, "exclude", parseName),
	}
	if t.get("satyaml") != nil {
		d.SatYAML = append([]string{}, list(t, "satyaml", t.resolve)...)
	}
	if discover = optional(root, "discover", false, parseBool); discover && !d.Given() && len(t.faulty) == 0 {
		root.fail("discover",
			`needs a list of satellites; name one under directory.files or directory.urls, as "sidsd init" does`)
	}
	return d, discover
}
