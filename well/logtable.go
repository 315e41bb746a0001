package well

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// correction finds the name of a column that is no log, but says how to change the others.
var correction = regexp.MustCompile(`(?i)shift|datum|scal(e|ar|er)\b`)

// readTable takes each column of a table as a curve, and its header's lines as a LAS header.
func (f *File) readTable(text *textfile.Text, well *string) error {
	t, err := formats.Parse(text, formats.KindLogs)
	if err == nil && !t.HasHeader() || err != nil && strings.HasSuffix(strings.ToLower(f.Path), ".las") {
		return f.errorf(0, "this is neither LAS, which has sections such as ~Curve, nor a table with a header; check the file, or add a first row that names each curve")
	}
	if err == nil && well != nil {
		const leastRows = 20 // a column named API that changes more often is a gamma ray
		formats.WellColumn(t, leastRows)
		f.tableWell, err = t.Choose(table.Well, *well, "", formats.ChooseWell)
	}
	if err != nil {
		return err
	}
	t.PassColumns(table.Well)
	for column, h := range t.Headings {
		c := Curve{Mnemonic: h.Name, Unit: h.Unit}
		if t.IsText(column) && (well == nil || !hasUnitsInCells(t, column, &c)) {
			c.Texts, c.Values = t.Cells(column), nans(t.Len())
		} else if c.Values, err = t.Values(column, true); err != nil {
			return err
		} else if c.Unit, err = t.Unit(column, roleOf(&c), c.Values); err != nil {
			return err
		}
		if !correction.MatchString(h.Name) && (c.Texts == nil || !units.Known(c.Texts[0])) {
			t.PassColumn(column, "curve")
		}
		f.Curves = append(f.Curves, c)
	}
	head := formats.ReadWellhead(t, loader{file: f}.depthUnit())
	if head.HeightM != nil {
		f.Parameters = append(f.Parameters, Item{Mnemonic: "KB", Unit: "m", Value: table.Format(*head.HeightM)})
	}
	if head.XM != nil {
		f.Parameters = append(f.Parameters, Item{Mnemonic: "X", Unit: "m", Value: table.Format(*head.XM)}, Item{Mnemonic: "Y", Unit: "m", Value: table.Format(*head.YM)})
	}
	guessed := len(t.Notices)
	for i, n := range t.Close() {
		if i < guessed && n.Level == notice.Estimate && n.Code != "table.chosen" {
			f.guess(n, "a table does not declare it")
		} else {
			f.say(n)
		}
	}
	return nil
}

// hasUnitsInCells reports a depth or an elastic log whose cells are such as "1000 m", which is a fault and not text.
func hasUnitsInCells(t *table.Table, column int, c *Curve) bool {
	number, unit, _ := strings.Cut(t.Cells(column)[0], " ")
	_, numeric := textfile.Number(number)
	return numeric && units.Known(unit) && roleOf(c).Kind != units.None
}

// roleOf says what a curve measures by its name, so that a unit in a header line or in another column can reach it.
func roleOf(c *Curve) table.Column {
	if kind, _ := depthKind(c); kind != formats.NoDepth {
		return table.MD
	}
	role := table.Column{Names: []string{c.Mnemonic}}
	for _, q := range []quantity{pVelocity, sVelocity, density, travelTime} {
		if slices.Contains(strings.Fields(q.mnemonics), strings.ToUpper(textfile.Key(c.Mnemonic))) {
			role.Kind = q.kinds[slices.IndexFunc(q.kinds, func(kind units.Kind) bool { return nameAllows(c.Mnemonic, kind) })]
		}
	}
	return role
}
