package config

// KISSServer says where other programs can get the frames.
type KISSServer struct {
	Listen string // Empty if it is off.
}

func readKISSServer(t *table, c *Config) KISSServer {
	listen := optional(t, "listen", "", parseSourceListen)
	for _, s := range c.Sources {
		if SameAddress(listen, s.TCP) || SameAddress(listen, s.Listen) || SameAddress(listen, s.AGWPE) {
			t.fail("listen", "is also the address of source %s; choose another port, such as 8439", s.Name)
		}
	}
	if SameAddress(listen, c.HTTP.Listen) {
		t.fail("listen", "is also the status page's address; choose another port, such as 8439")
	}
	return KISSServer{Listen: listen}
}
