package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"html/template"
	"io"
)

var (
	//go:embed page.html
	source string
	//go:embed page.css
	style string
	//go:embed save.js
	saveScript string
	//go:embed marginals.js
	marginalsScript string
	//go:embed lines.js
	linesScript string

	script = "\"use strict\";\n" + saveScript + marginalsScript + linesScript
)

var layout = template.Must(template.New("page").Funcs(template.FuncMap{
	"style":  func() template.CSS { return template.CSS(style) },
	"script": func() template.JS { return template.JS(script) },
	// The browser is to fetch nothing, and to run no script but ours.
	"policy": func() template.HTMLAttr {
		digest := sha256.Sum256([]byte(script))
		return template.HTMLAttr(`content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; ` +
			`script-src 'sha256-` + base64.StdEncoding.EncodeToString(digest[:]) + `'"`)
	},
	// A figure shown as an image runs no script and fetches nothing.
	"image": func(svg []byte) template.HTMLAttr {
		return template.HTMLAttr(`src="data:image/svg+xml;base64,` + base64.StdEncoding.EncodeToString(svg) + `"`)
	},
}).Parse(source))

// Write writes the page as HTML.
func (p Page) Write(w io.Writer) error { return layout.Execute(w, writing{p, w}) }

// writing is a page on its way to a writer.
type writing struct {
	Page
	to io.Writer
}

// JSON writes megabytes of a script's data straight out, where the template would copy them several times. The encoder
// escapes <, > and &, so no text can end the script.
func (w writing) JSON(data any) (template.JS, error) { return "", json.NewEncoder(w.to).Encode(data) }
