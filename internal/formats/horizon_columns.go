package formats

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// This file finds a horizon's columns by their names.

// PickKey is some columns that place the picks.
type PickKey struct {
	By      Key
	Columns []int
	// Doubt is set where the columns may not be numbered as the traces are, and says what they hold.
	Doubt string
}

var (
	zColumn     = table.Named(units.Time, "z, z value")
	horizonName = table.Column{Names: []string{"horizon", "horizon name", "surface", "surface name", "event", "name"}}
	lineName    = table.Column{Names: []string{"line name", "line", "line id", "2d line", "seismic line", "line no", "line number"}}
	traceNumber = table.Column{Names: []string{"trace", "trace no", "trace nr", "trace number", "trc nr", "trc"}}
	shotpoint   = table.Column{Names: []string{"shotpoint", "sp", "sp nr", "sp no", "shotpoint number", "shot"}}

	horizonTime   = regexp.MustCompile(`twt|owt|(two|one)way|^(elevation|horizon|pick)?time(structure|pick|value)?$`)
	pickOneWay    = regexp.MustCompile(`owt|oneway`)
	pickDepth     = regexp.MustCompile(`depth|tvd|^elev`)
	pickAttribute = regexp.MustCompile(`^(attr|amp|rms|column$|row$|segment|confidence|coheren|similarity|sembl|correl|dip|azim|freq|phase|seed)`)

	domainLine = regexp.MustCompile(`(?i)domain(?:\W|_)+(?:is\W+)?(?:elevation\W*)?(time|twt|depth|tvd)`)
	zUnitLine  = regexp.MustCompile(`(?i)(?:unit in depth|(?:^|[^a-z])(?:z|depths?|vertical)[ _-]?(?:units?|(?:values? )?(?:is |are )?in ))(?:\W|_)*([a-z]+)`)
	depthTitle = regexp.MustCompile(`(?i)(^|[^a-z])(depth|tvd|tvdss)([^a-z]|$)`)
	timeTitle  = regexp.MustCompile(`(?i)time|twt`)
	// weightyTitle is a line in a grid's header that is more than a description.
	weightyTitle = regexp.MustCompile(`(?i)domain|one.?way|owt|shift|scal|multipl|feet`)
)

// passTitles counts as harmless what a program has written above a grid.
func passTitles(t *table.Table) {
	t.Pass(func(h table.HeaderLine) bool { return !weightyTitle.MatchString(h.Text) }, "title")
}

// findNamed settles the columns of a table with a header.
func (r *HorizonReader) findNamed(t *table.Table) (failure error) {
	find := func(c table.Column) int {
		column, err := t.Find(c.OrAbsent())
		failure = cmp.Or(failure, err)
		return column
	}
	add := func(by Key, doubt string, columns ...int) {
		if slices.Min(columns) >= 0 {
			r.Keys = append(r.Keys, PickKey{by, columns, doubt})
		}
	}
	inline, line, trace := find(table.Inline), find(lineName), find(traceNumber)
	add(ByLines, "", inline, find(table.Crossline))
	add(ByCDP, "", find(table.CDP))
	add(ByXY, "", find(table.X), find(table.Y))
	if line >= 0 && inline < 0 && !t.IsText(line) { // as Kingdom and SeisWorks call a 3-D survey's numbers
		add(ByLines, "", line, trace)
	}
	add(ByCDP, "trace numbers", trace)
	add(ByCDP, "shotpoints", find(shotpoint))
	r.names.column, r.lines.column = find(horizonName), line
	if r.Keys == nil {
		return cmp.Or(failure, NoPicks(t.Path))
	}
	if r.time = find(table.Time); r.time >= 0 || failure != nil {
		return failure
	}
	z, other := find(zColumn), columnLike(t, horizonTime)
	if r.time, r.bare = z, true; other >= 0 && (z < 0 || inDepth(t, z) != nil) {
		r.time, r.bare = other, false
	}
	if r.time < 0 && r.Name != "" && r.names.column < 0 { // a column for each horizon
		r.time, r.inColumns = find(table.Column{Names: []string{r.Name}}), true
	}
	if r.time >= 0 || failure != nil {
		return failure
	}
	if depth := columnLike(t, pickDepth); depth >= 0 {
		return depthError(t, 0, t.Label(depth))
	}
	var names []string
	for _, h := range t.Headings {
		names = append(names, h.Text)
	}
	return textfile.Errorf(t.Path, 0, "no column is named time, twt or z among %s; give the right one that name, or add ,horizon=COLUMN after the file's name", textfile.List(names))
}

// NoPicks is the error for a horizon that places no time.
func NoPicks(path string) error {
	return textfile.Errorf(path, 0, "has no picks with a location; give columns inline,crossline,time_ms or cdp,time_ms or x,y,time_ms")
}

func depthError(t *table.Table, line int, evidence string) error {
	return textfile.Errorf(t.Path, line, "the horizon is in depth, as %s says; export it in two-way time, or name the column twt_ms if it is so already", evidence)
}

// inDepth returns an error if the file says that a column whose name leaves it open, such as Z, holds depths.
func inDepth(t *table.Table, column int) error {
	unit := t.Headings[column].Unit
	if _, isTime := units.Time.Factor(unit); isTime {
		return nil
	} else if _, isLength := units.Length.Factor(unit); isLength || pickDepth.MatchString(textfile.Key(unit)) {
		return depthError(t, 0, "the unit "+unit+" of "+t.Label(column))
	}
	var found error
	for _, h := range t.Header() {
		if domain := domainLine.FindStringSubmatch(h.Text); domain != nil && !timeTitle.MatchString(domain[1]) {
			return depthError(t, h.Line, textfile.Quote(h.Text))
		} else if domain != nil { // and a unit of depth is then only the project's
			return nil
		}
		if stated := zUnitLine.FindStringSubmatch(h.Text); stated != nil && found == nil {
			if _, isLength := units.Length.Factor(stated[1]); isLength {
				found = depthError(t, h.Line, textfile.Quote(h.Text))
			}
		}
	}
	return found
}

// settleDomain accounts for the lines that say that the horizon is in time. Where nothing does, it warns of a title that
// speaks of depth.
func (r *HorizonReader) settleDomain(t *table.Table) {
	stated, titles := !r.bare || r.unit != "", []string{filepath.Base(t.Path), r.names.chosen}
	for _, h := range t.Header() {
		if domain := domainLine.FindStringSubmatch(h.Text); domain != nil && timeTitle.MatchString(domain[1]) {
			t.UseLine(h.Line, "domain")
			stated = true
		}
		titles = append(titles, h.Text)
	}
	for _, title := range titles {
		if !stated && depthTitle.MatchString(title) && !timeTitle.MatchString(title) {
			t.Say(notice.Warn("horizon.depth-doubted", "is taken as times, though {title} speaks of depth", textfile.Quote(strings.TrimSpace(title))).
				Advise("export it in two-way time, or add a first line \"# domain: time\" if it is so already"))
			return
		}
	}
}
