package well

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// runTogether finds a minus sign that a fixed-width writer left with no space before it: 123.45-999.25.
var runTogether = regexp.MustCompile(`(\.\d+)-`)

// splitData cuts a line of data, of which a whole record has width values.
func splitData(line string, separator byte, width int) []string {
	var cells []string
	if separator == ' ' && len(line) <= textfile.MaxColumns && !strings.Contains(line, `"`) {
		cells = strings.Fields(line) // the same, and quicker
	} else {
		cells, _ = textfile.Split(line, separator)
	}
	if separator == ' ' && len(cells) != width && strings.Contains(line, "-") {
		cells, _ = textfile.Split(runTogether.ReplaceAllString(line, "$1 -"), separator)
	}
	for len(cells) > width && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// unglue parts numbers that fill their fields, as 7.020101130.188 does. The first has as many decimals as its curve had in
// the record before, which decimals lists from the first cell's curve on, or else as many as the last.
func unglue(cells []string, decimals []int) []string {
	var parted []string
	for _, cell := range cells {
		for strings.Count(cell, ".") > 1 && strings.Trim(cell, "-.0123456789") == "" {
			point, places := strings.IndexByte(cell, '.'), decimalsOf(cell)
			if len(parted) < len(decimals) && decimals[len(parted)] > 0 {
				places = decimals[len(parted)]
			}
			if places == 0 || strings.IndexByte(cell[point+1:], '.') <= places {
				break
			}
			parted, cell = append(parted, cell[:point+1+places]), cell[point+1+places:]
		}
		parted = append(parted, cell)
	}
	return parted
}

func decimalsOf(cell string) int {
	if point := strings.LastIndexByte(cell, '.'); point >= 0 {
		return len(cell) - point - 1
	}
	return 0
}

// findSeparator returns the separator that gives most numbers on the first lines, and best a whole record on each.
// DLM only breaks a tie, since it is often absent or wrong.
func findSeparator(s *section, width int, declared string) byte {
	first := map[string]string{"COMMA": ",", "TAB": "\t"}[declared]
	best, bestScore := byte(' '), -1
	for _, separator := range []byte(first + " \t,;") {
		score, lines := 0, 0
		for _, line := range s.each {
			cells := splitData(line, separator, width)
			numbers := 0
			for _, cell := range cells {
				if _, ok := textfile.Number(cell); ok {
					numbers += len(cell)
				}
			}
			if len(cells) == width {
				numbers *= 4
			}
			score += numbers
			if lines++; lines == 200 {
				break
			}
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// records calls use with each record's first line and its cells, one for each curve.
func (f *File) records(s *section, wrapped bool, separator byte, use func(line int, cells []string) error) error {
	width := len(f.Curves)
	var record []string
	decimals := make([]int, width)
	start, count, indexAlone := 0, 0, false
	misfit := func() error {
		return f.errorf(start, "the record has %d values, but ~Curve lists %d curves; correct the record or the list, or remove a last record that was cut short", len(record), width)
	}
	for number, line := range s.each {
		cells := splitData(line, separator, width)
		if !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			continue
		}
		if separator == ' ' && len(record)+len(cells) < width {
			cells = unglue(cells, decimals[len(record):])
		}
		if len(record) == 0 {
			if count == 0 {
				if _, numeric := textfile.Number(cells[0]); !numeric && slices.ContainsFunc(f.Curves, func(c Curve) bool { return strings.EqualFold(cells[0], c.Mnemonic) }) {
					continue // the curves' names, below ~A and not on it
				}
				indexAlone = len(cells) == 1
				wrapped = wrapped || indexAlone
			} else if indexAlone && len(cells) > 1 {
				return f.errorf(number, "a wrapped record must start with its index alone on a line; the record before it lacks values or has too many")
			}
			start = number
		}
		if wrapped && len(record)+len(cells) != width && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if record = append(record, cells...); len(record) < width && wrapped {
			continue
		}
		if len(record) != width {
			return misfit()
		}
		if count++; count*width > textfile.MaxValues { // numbers run together escape the first count
			return f.tooManyValues(number)
		}
		if err := use(start, record); err != nil {
			return err
		}
		for j, cell := range record {
			decimals[j] = decimalsOf(cell)
		}
		record = record[:0]
	}
	if len(record) > 0 {
		return misfit()
	}
	return nil
}

func (f *File) tooManyValues(line int) error {
	return f.errorf(line, "there are more values than the limit of %d; export only the curves that you need", textfile.MaxValues)
}

// words counts the cells of a curve that are neither numbers nor nulls.
type words struct {
	count, numbers, firstLine int
	first                     string
}

func (f *File) readData(s *section, wrapped bool, delimiter string) error {
	separator := findSeparator(s, len(f.Curves), delimiter)
	total := 0
	for number, line := range s.each {
		if total += textfile.CountCells(line, separator); total > textfile.MaxValues {
			return f.tooManyValues(number)
		}
	}
	found := make([]words, len(f.Curves))
	commas := false
	err := f.records(s, wrapped, separator, func(line int, cells []string) error {
		for j, cell := range cells {
			v, ok := textfile.Number(cell)
			switch w := &found[j]; {
			case ok:
				w.numbers++
				commas = commas || strings.Contains(cell, ",")
			case j == 0:
				return f.errorf(line, "the index %s is not a number; correct or remove the record", textfile.Quote(cell))
			case textfile.IsMissing(cell):
				v = math.NaN()
			default:
				v = math.NaN()
				if w.count++; w.count == 1 {
					w.first, w.firstLine = cell, line
				}
			}
			f.Curves[j].Values = append(f.Curves[j].Values, v)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if f.Rows() == 0 {
		return f.errorf(s.titleLine, "the data section has no rows; check that the file is whole")
	}
	if commas {
		f.guess(notice.Guess("las.decimal-comma", "a comma in a number is its decimal mark"), "the values then match the list of curves")
	}
	f.markNulls()
	if f.checkStart() {
		f.checkStop()
	}
	return f.readTexts(s, wrapped, separator, found)
}

// readTexts fills in the curves that are text, and warns of stray words in the others.
func (f *File) readTexts(s *section, wrapped bool, separator byte, found []words) error {
	var texts []int
	for j, w := range found {
		c := &f.Curves[j]
		declared := strings.Contains(strings.ToUpper(c.Description), "{S}")
		hasValue := slices.ContainsFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) })
		if j > 0 && (declared || w.count > w.numbers || w.count > 0 && !hasValue) {
			texts, c.Values = append(texts, j), nans(f.Rows())
		} else if w.count > 0 {
			f.say(notice.Warn("las.words", "curve {curve} has words in place of numbers ({words}, the first {first} on line {line}), which are taken as nulls",
				textfile.Quote(c.Mnemonic), w.count, textfile.Quote(w.first), w.firstLine))
		}
	}
	if texts == nil {
		return nil
	}
	null, _ := f.Item("NULL")
	return f.records(s, wrapped, separator, func(_ int, cells []string) error {
		for _, j := range texts {
			if cells[j] == null.Value {
				cells[j] = ""
			}
			f.Curves[j].Texts = append(f.Curves[j].Texts, cells[j])
		}
		return nil
	})
}

// markNulls turns nulls into NaN in every curve but the index, where the same number is a depth.
func (f *File) markNulls() {
	item, _ := f.Item("NULL")
	null, declared := item.number()
	undeclared := map[float64]int{}
	for _, c := range f.Curves[1:] {
		for i, v := range c.Values {
			if declared && v == null {
				c.Values[i] = math.NaN()
			}
		}
		for _, i := range textfile.UsualNulls(c.Values) {
			undeclared[c.Values[i]]++
			c.Values[i] = math.NaN()
		}
	}
	for _, v := range slices.Sorted(maps.Keys(undeclared)) {
		f.say(notice.Warn("las.null", "{value:g} is taken as a null in {count} places, though NULL does not declare it", v, undeclared[v]).Advise("set NULL to it if that is right"))
	}
}

// checkStart reports whether STRT is in the index's unit, and warns where the two disagree.
func (f *File) checkStart() bool {
	item, _ := f.Item("STRT")
	index := f.Curves[0]
	stated, isLength := units.Length.Factor(item.Unit)
	own, bothLengths := units.Length.Factor(index.Unit)
	if !isLength || !bothLengths || math.Abs(stated/own-1) < 1e-4 {
		return true
	}
	if start, _ := item.number(); start == 0 || math.Abs(start*stated/(index.Values[0]*own)-1) > 0.01 {
		f.say(notice.Warn("las.start-unit", "STRT is in {start_unit} but curve {curve} in {unit}, which is followed", item.Unit, index.Mnemonic, index.Unit).
			Advise("correct the wrong one in the file"))
	}
	return false
}

// checkStop reports a STOP that the data do not bear out, which is how a file cut between two records shows.
func (f *File) checkStop() {
	item, _ := f.Item("STOP")
	index := f.Curves[0].Values
	first, last := index[0], index[len(index)-1]
	step := math.Abs(last-first) / float64(max(1, len(index)-1))
	if stop, ok := item.number(); ok && math.Abs(stop-last) > 2*step+1e-3 {
		f.guess(notice.Guess("las.end", "the logs end at {last:g}", last), fmt.Sprintf("the data do, though STOP says %g", stop))
		if (stop-last)*(last-first) > 0 && stop != -999.25 {
			f.say(notice.Warn("las.short", "the data end at {last:g}, short of STOP at {stop:g}", last, stop).Advise("check that the file is whole"))
		}
	}
}
