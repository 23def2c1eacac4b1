package gateway

import (
	"embed"
	"io/fs"
	"net/http"
)

// contentPolicy has the browser load nothing from elsewhere, run no script that is not a file of the
// page, make no markup out of a string, and show the page in no other site's frame.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

//go:embed page permopt.swagger.json
var files embed.FS

// newPage serves the page and the OpenAPI file. They hold nothing of any caller, and need no token.
func newPage() http.Handler {
	page, _ := fs.Sub(files, "page") // fails only for a malformed name
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(page))
	mux.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, files, "permopt.swagger.json")
	})
	return mux
}
