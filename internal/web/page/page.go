// Package page has what the station's page and the receiver's have in common:
// style sheets, scripts, and the headers that confine a page.
package page

import (
	"embed"
	"net/http"
	"path"
)

//go:embed assets
var shared embed.FS

// The system's own table may be wrong, as Windows's often is for scripts.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8",
	".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// Handle adds a site's page and its files to mux. They come from the folder
// "assets" in own, or else from the shared ones.
func Handle(mux *http.ServeMux, own embed.FS) {
	serve := func(w http.ResponseWriter, r *http.Request, name string) {
		content, err := own.ReadFile("assets/" + name)
		if err != nil {
			content, err = shared.ReadFile("assets/" + name)
		}
		if err != nil {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
		_, _ = w.Write(content) // It fails only if the browser has gone.
	}
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { serve(w, r, "index.html") })
	mux.HandleFunc("GET /assets/{name}",
		func(w http.ResponseWriter, r *http.Request) { serve(w, r, r.PathValue("name")) })
}

// Confine sets the headers that keep a page to its own scripts, styles and data.
func Confine(header http.Header) {
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cache-Control", "no-store")
}
