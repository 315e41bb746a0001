package formats

import (
	"math"
	"regexp"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/units"
)

func init() {
	RegisterReader(Reader{Kind: KindTops, Likely: likelyTops, Read: func(t *table.Table) error {
		_, err := ReadTops(t, alone(t))
		return err
	}})
}

func likelyTops(t *table.Table) int {
	if t.Unnamed() && len(t.Headings) == 2 && t.IsText(0) != t.IsText(1) {
		return 2
	}
	depths := len(depthColumns(t)) + countOf(topDepthColumn(t))
	if depths == 0 || columnLike(t, topName, looseTopName) < 0 || columnLike(t, notOfAHole, inclination) >= 0 || !namesTops(t) && t.Has(table.X) {
		return 0
	}
	return 1 + depths + countOf(columnLike(t, mapX), columnLike(t, mapY), timeColumn(t))
}

// namesTops reports a column of tops' names. Beside measured depths, any names that change from row to row are those.
func namesTops(t *table.Table) bool {
	column := columnLike(t, looseTopName)
	return columnLike(t, topName) >= 0 ||
		column >= 0 && depthColumns(t)[Measured] != nil && t.IsText(column) && t.Len() > 1 && len(slices.Compact(t.Cells(column))) == t.Len()
}

var (
	topColumn = table.Named(units.None, "name, surface, formation, marker, top, top name, formation name, marker name, pick, zone")

	topName      = regexp.MustCompile(`^((surface|formation|fm|marker|welltop|(litho)?strat(igraphic(al)?)?(unit)?|lsu)(top)?s?(name)?|(top|pick)name)$`) //nolint:misspell // short for stratigraphic
	looseTopName = regexp.MustCompile(`^(name|tops?|pick|(horizon|zone|unit|layer|member|group)(name)?)$`)
	// topAsides are Petrel's attributes of a top, and the base of a zone.
	topAsides = regexp.MustCompile(`^(twt|owt|time|lsu|geologicalage|age|pvd|type|confidence|dip|missing|t[vs]t|obs|usedby|zonelog|editedby|symbol|locked|base|bottom|thickness|colou?r)`)
)

// topDepthColumn returns a column of numbers that is named only "top", or -1.
func topDepthColumn(t *table.Table) int {
	column := slices.IndexFunc(t.Headings, func(h table.Heading) bool { return nameKey(h) == "top" })
	if column >= 0 && t.IsText(column) {
		return -1
	}
	return column
}

// Tops are a well's formation tops, in the file's order.
type Tops struct {
	Names []string
	Depths
	Wellhead
}

// ReadTops reads a well's tops.
func ReadTops(t *table.Table, b Borehole) (tops *Tops, err error) {
	if err := b.open(t); err != nil {
		return nil, err
	}
	if len(depthColumns(t)) == 0 {
		switch column := topDepthColumn(t); {
		case column >= 0:
			t.Headings[column].Name = "depth"
		case t.Unnamed() && len(t.Headings) == 2 && t.IsText(0):
			nameColumns(t, "name", "depth")
		case t.Unnamed() && len(t.Headings) == 2 && t.IsText(1):
			nameColumns(t, "depth", "name")
		}
	}
	tops = &Tops{}
	nameDepth(t)
	if tops.Depths, err = readDepths(t, nil); err != nil {
		return nil, err
	}
	column := columnLike(t, topName, looseTopName)
	if words := slices.DeleteFunc(t.Unaccounted(), func(column int) bool { return !t.IsText(column) }); column < 0 && len(words) == 1 {
		column = words[0]
	}
	if column < 0 || tops.first() == nil {
		return nil, t.Errorf(0, "tops need a name and a depth; name the columns NAME, and MD, TVD or TVDSS")
	}
	if tops.plain && tops.MeasuredM != nil {
		t.Say(notice.Guess("tops.measured-depths", "the depths are taken as measured along the hole").Advise("name the column TVD or TVDSS if they are vertical"))
	}
	tops.Names, tops.Wellhead = t.Cells(column), readWellhead(t, tops.Depths)
	t.Use(column, topColumn, "", nil)
	for row, depth := range tops.first() {
		if math.IsNaN(depth) {
			t.Skip(t.Line(row), "a top with no depth")
		} else if tops.Names[row] == "" {
			return nil, t.Errorf(row, "the top has no name; fill it in or remove the row")
		}
	}
	passLike(t, topAsides, "attribute")
	t.PassColumns(table.X, table.Y)
	return tops, nil
}
