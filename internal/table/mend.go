package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/textfile"
)

// singleQuoted matches, for each separator, a whole cell as MATLAB quotes it. An apostrophe before a formula or the mark
// of a comment is a guard, and no quote.
var singleQuoted = func() map[byte]*regexp.Regexp {
	patterns := map[byte]*regexp.Regexp{}
	for _, separator := range []byte(separators) {
		mark := regexp.QuoteMeta(string(rune(separator)))
		if separator == ' ' {
			mark = `\s`
		}
		patterns[separator] = regexp.MustCompile(`((?:^|` + mark + `) *)'([^'=+@#%!/ -][^']*)'( *(?:$|` + mark + `))`)
	}
	return patterns
}()

// cut is textfile.Split for a line whose cells may stand in single quotes.
func cut(line string, separator byte) (cells []string, open bool) {
	if pattern := singleQuoted[separator]; pattern != nil && strings.Contains(line, "'") && !strings.Contains(line, `"`) {
		for range 2 { // neighbours share a separator
			line = pattern.ReplaceAllString(line, `$1"$2"$3`)
		}
	}
	return textfile.Split(line, separator)
}

// joinThousands takes the spaces out of numbers such as 2 000,61 where tabs or wider gaps part the columns. Only a header
// tells these from two numbers. It returns nil where there are none.
func joinThousands(text *textfile.Text) *textfile.Text {
	spaced := func(cell string) bool { return strings.Contains(cell, " ") && isNumber(cell) }
	var header []string
	var words []int
	for _, line := range text.Lines[:min(len(text.Lines), sampleRows)] {
		cells := wideGap.Split(strings.TrimSpace(line), -1)
		switch {
		case isComment(line):
		case header == nil && len(cells) > 1 && slices.ContainsFunc(cells, func(name string) bool { return isUsualName(heading(name).Name) }):
			header = cells
		case len(cells) == len(header) && slices.ContainsFunc(cells, spaced):
			words = append(words, len(strings.Fields(line)))
		}
	}
	if words == nil || slices.Contains(words, len(regroup("", strings.Fields(strings.Join(header, " ")), ' ', 0))) {
		return nil
	}
	joined := *text
	joined.Lines = slices.Clone(text.Lines)
	for i, line := range text.Lines {
		if cells := wideGap.Split(strings.TrimSpace(line), -1); len(cells) == len(header) {
			for k, cell := range cells {
				if spaced(cell) {
					cells[k] = strings.ReplaceAll(cell, " ", "")
				}
			}
			joined.Lines[i] = strings.Join(cells, "\t")
		}
	}
	return &joined
}

// mend takes off remarks that no column holds, and parts "4,40" in a table of two columns that has no decimal commas.
func (t *Table) mend(rows []row) {
	width := len(t.Headings)
	hasComma := func(r row) bool {
		return len(r.cells) > 1 && slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Contains(cell, ",") })
	}
	commaParts := width == 2 && !slices.ContainsFunc(rows, hasComma)
	for i, r := range rows {
		switch {
		case len(r.cells) == 1 && commaParts && strings.Count(r.cells[0], ",") == 1 && isNumber(r.cells[0]):
			rows[i].cells = strings.Split(r.cells[0], ",")
			t.guess("table.other-separator", "line {line} has another separator, and is read with that", r.line)
		case len(r.cells) <= width || !isWord(r.cells[width]) || isGlued(r.cells[width]) || !slices.Contains(t.body.numeric, width-1):
		case startsAsNumber(r.cells[width]) && strings.Contains(r.cells[width], " "), !startsAsNumber(r.cells[width]) && !t.HasHeader():
			rows[i].cells = r.cells[:width]
			t.guess("table.remarks", "words after the last column are taken as remarks")
		}
	}
}

func startsAsNumber(cell string) bool { return strings.IndexAny(cell, "+-.0123456789") == 0 }

// isLostRow reports a title, a comment or a footer that stands among the rows and is mostly numbers.
func (t *Table) isLostRow(h HeaderLine) bool {
	if t.body.numeric == nil || t.Len() == 0 || h.Standing != NotUnderstood && h.Role != "footer" ||
		h.Line <= t.headerLine || t.headerLine == 0 && h.Line < t.Line(0)-1 {
		return false
	}
	fields := strings.FieldsFunc(h.Text, func(r rune) bool { return isSeparator(r) || r == ':' })
	numbers := len(slices.DeleteFunc(slices.Clone(fields), isWord))
	return numbers > 1 && 2*numbers > len(fields) && !isTotal(fields[0])
}
