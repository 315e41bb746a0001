package page

import (
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"unicode"
)

// MostBytes is the size that a page is held to, which leaves a margin under 20 MB.
const MostBytes = 19_000_000

// The limits on text.
const (
	mostLetters    = 2000    // in one string
	mostItems      = 200     // in a list
	mostPanelBytes = 400_000 // in a table or a list, as HTML
	mostTextBytes  = 2_000_000
)

// Bytes returns the size of the page as HTML.
func (p Page) Bytes() int {
	var n byteCount
	_ = p.Write(&n) // the count takes everything, and a faulty page fails again when it is written
	return int(n)
}

type byteCount int

func (n *byteCount) Write(b []byte) (int, error) {
	*n += byteCount(len(b))
	return len(b), nil
}

// Fit names the figures and cuts long text short. It then leaves the largest figures out, for as long as the page has
// more bytes than most. The page says what it lacks. Fit may be called again once sections have been added.
func (p *Page) Fit(most int) {
	p.Title, p.Subtitle = Clip(p.Title, mostLetters), Clip(p.Subtitle, mostLetters)
	p.Reword(func(text string) string { return Clip(text, mostLetters) })
	for i, s := range p.Sections {
		p.Sections[i].Heading = Clip(s.Heading, 200)
		for k, l := range s.Lines {
			s.Lines[k].Note = Clip(l.Note, 100)
		}
	}
	p.nameFigures()
	var figures []*Panel
	room := mostTextBytes
	for _, panel := range p.Panels() {
		room -= panel.fitText(min(room, mostPanelBytes))
		if panel.SVG != nil {
			figures = append(figures, panel)
		}
	}
	slices.SortStableFunc(figures, func(a, b *Panel) int { return len(b.SVG) - len(a.SVG) })
	const apology = "This figure is left out, to keep the report under 20 MB. seisbayes qc ‹figures› writes it to a file."
	for over := p.Bytes() - most; over > 0 && len(figures) > 0; figures = figures[1:] {
		panel := figures[0]
		over -= base64.StdEncoding.EncodedLen(len(panel.SVG)) - len(apology)
		panel.Whole, panel.SVG, panel.Caption = panel.Best(), nil, apology
	}
}

// Best returns the panel's figure at its finest, or nil if it has none.
func (p *Panel) Best() []byte {
	if p.Whole != nil {
		return p.Whole
	}
	return p.SVG
}

// fitText keeps as many rows and items as there is room for, and returns the bytes that they take.
func (p *Panel) fitText(room int) (used int) {
	p.Heading = Clip(p.Heading, 200)
	fits := func(cells []string) bool {
		size := len("\n<tr></tr>")
		for _, cell := range cells {
			size += len("<td></td>") + len(template.HTMLEscapeString(cell)) + 4*strings.Count(cell, "+")
		}
		if used+size > room {
			return false
		}
		used += size
		return true
	}
	all, rows, items := len(p.Rows)+len(p.List), 0, 0
	fits(p.Header)
	for rows < len(p.Rows) && fits(p.Rows[rows]) {
		rows++
	}
	for items < min(len(p.List), mostItems) && fits(p.List[items:items+1]) {
		items++
	}
	if rows+items < all {
		p.Rows, p.List = slices.Clone(p.Rows[:rows]), slices.Clone(p.List[:items])
		p.Caption = strings.TrimSpace(fmt.Sprintf("%s These are the first %d of %d lines.", p.Caption, rows+items, all))
	}
	return used
}

// Clip cuts text to a number of letters, and blanks the characters that XML forbids.
func Clip(text string, most int) string {
	letters := 0
	return strings.Map(func(r rune) rune {
		switch letters++; {
		case letters > most+1:
			return -1
		case letters > most:
			return '…'
		case r != '\n' && !unicode.IsGraphic(r):
			return ' '
		}
		return r
	}, text)
}
