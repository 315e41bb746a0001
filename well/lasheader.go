package well

import (
	"slices"
	"strings"
	"unicode"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// section is the lines under one ~ title.
type section struct {
	name      string // the title's first word, in lower case
	title     string
	titleLine int
	lines     []string
}

// each yields the lines that are neither blank nor comments, with their numbers in the file.
func (s *section) each(yield func(int, string) bool) {
	for i, line := range s.lines {
		if trimmed := strings.TrimSpace(line); trimmed != "" && trimmed[0] != '#' && !yield(s.titleLine+1+i, line) {
			return
		}
	}
}

func isSectionTitle(line string) bool {
	rest, ok := strings.CutPrefix(strings.TrimSpace(line), "~")
	// "~ Curve" is a title, but "~ about 5 m" is a remark.
	return ok && (strings.IndexFunc(rest, unicode.IsLetter) == 0 || strings.IndexFunc(strings.TrimSpace(rest), unicode.IsUpper) == 0)
}

func splitSections(lines []string) []*section {
	var sections []*section
	for i, line := range lines {
		if isSectionTitle(line) {
			name := strings.FieldsFunc(strings.ToLower(line), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("~|[", r) })[0]
			sections = append(sections, &section{name: name, title: line, titleLine: i + 1})
		} else if len(sections) > 0 {
			s := sections[len(sections)-1]
			s.lines = lines[s.titleLine : i+1]
		}
	}
	return sections
}

// role returns a section's LAS 2.0 letter, or 0 for one that holds no logs. Up to 2.0 only the first letter counts, but
// 3.0 has titles such as ~Core_Definition, ~Perforations_Data and ~Casing | Casing_Definition.
func (s *section) role(version string) byte {
	group, part, _ := strings.Cut(s.name, "_")
	letter, ok := map[string]byte{"parameter": 'p', "definition": 'c', "data": 'a'}[part]
	switch {
	case ok && (group == "log" || group == "curve" || group == "ascii"):
		return letter
	case ok || strings.HasSuffix(part, "_data") || strings.HasSuffix(part, "_definition") || s.name == "core" || strings.HasPrefix(s.name, "perf"):
		return 0
	}
	if strings.HasPrefix(version, "3") || strings.Contains(s.title, "|") {
		switch usual := func(name string) bool { return strings.HasPrefix(name, s.name) || strings.HasPrefix(s.name, name) }; {
		case s.name == "log":
			return 'a'
		case !slices.ContainsFunc(strings.Fields("version well curve param other ascii"), usual):
			return 0
		}
	}
	return s.name[0]
}

func (f *File) readLAS(text *textfile.Text) error {
	if text.Guess != "" {
		f.guess(notice.Guess("text.encoding", text.Guess), text.Reason)
	}
	var version File
	var data *section
	for _, s := range splitSections(text.Lines) {
		role := s.role(f.Version)
		if data != nil && (role == 'a' || role == 'c') {
			f.say(notice.Warn("las.second-set", "line {line} starts a second set of logs, which is not read", s.titleLine).Advise("save it as a file of its own to use it"))
			break
		}
		switch role {
		case 'v':
			version.Well = s.items(false)
			declared, _ := version.Item("VERS")
			f.Version, _, _ = strings.Cut(strings.ReplaceAll(declared.Value, ",", "."), " ")
		case 'w':
			f.Well = append(f.Well, s.items(strings.HasPrefix(f.Version, "1"))...)
		case 'p':
			f.Parameters = append(f.Parameters, s.items(false)...)
		case 'o':
			for _, line := range s.each {
				f.Other = append(f.Other, strings.TrimSpace(line))
			}
		case 'c':
			if err := f.readCurves(s); err != nil {
				return err
			}
		case 'a':
			data = s
		}
	}
	if strings.IndexAny(f.Version, "123") != 0 {
		f.Version = "2.0"
		f.guess(notice.Guess("las.version", "the version is 2.0"), "VERS names no version from 1.2 to 3.0")
	}
	switch {
	case len(f.Curves) == 0:
		return f.errorf(0, "no ~Curve section lists the curves; check that the file is whole")
	case data == nil:
		return f.errorf(0, "there is no ~ASCII section of data; check that the file is whole")
	}
	f.checkNames(data)
	wrap, _ := version.Item("WRAP")
	delimiter, _ := version.Item("DLM")
	return f.readData(data, strings.HasPrefix(strings.ToUpper(wrap.Value), "Y"), strings.ToUpper(delimiter.Value))
}

// checkNames holds the names over the columns, on the ~A line or below it, against the order of ~Curve.
func (f *File) checkNames(data *section) {
	place := map[string]int{}
	for j, c := range f.Curves {
		if _, twice := place[textfile.Key(c.Mnemonic)]; twice {
			j = -1
		}
		place[textfile.Key(c.Mnemonic)] = j
	}
	for i, line := range append([]string{data.title}, data.lines[:min(1, len(data.lines))]...) {
		words := strings.FieldsFunc(strings.Trim(line, " \t#"), func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' })
		if i == 0 {
			words = words[1:]
		}
		last := -1
		for _, word := range words {
			j, listed := place[textfile.Key(word)]
			if _, numeric := textfile.Number(word); !listed || j < 0 || numeric || len(words) != len(f.Curves) {
				continue
			}
			if j < last {
				f.say(notice.Warn("las.order", "at line {line} the columns are named with {curve} before {other}, but ~Curve has them the other way round, and is followed",
					data.titleLine+i, f.Curves[last].Mnemonic, f.Curves[j].Mnemonic).Advise("list the curves in ~Curve in the order of the columns"))
				return
			}
			last = j
		}
	}
}

func (f *File) readCurves(s *section) error {
	f.Curves = nil
	for number, line := range s.each {
		if textfile.Key(line) == "" { // a rule of dashes
			continue
		}
		if len(f.Curves) == textfile.MaxColumns {
			return f.errorf(number, "there are more curves than the limit of %d; export only those that you need", textfile.MaxColumns)
		}
		item := parseItem(line, false)
		// Some writers put a space inside the unit or before it: "DEPT.0.1 IN", "DT. US/F".
		if word, rest, _ := strings.Cut(item.Value, " "); !units.Known(item.Unit) && textfile.Key(word) != "" && units.Known(item.Unit+word) {
			item.Unit, item.Value = item.Unit+word, strings.TrimSpace(rest)
		}
		f.Curves = append(f.Curves, Curve{Item: item})
	}
	return nil
}

func (s *section) items(valueLast bool) []Item {
	var items []Item
	for _, line := range s.each {
		if item := parseItem(line, valueLast); item.Mnemonic != "" {
			items = append(items, item)
		}
	}
	return items
}

// parseItem reads "MNEM.UNIT VALUE : DESCRIPTION", which is cut at the first dot, the next space and the last colon.
// valueLast is for ~Well in LAS 1.2, where all but STRT, STOP, STEP and NULL have their value after the colon.
func parseItem(line string, valueLast bool) Item {
	line = strings.Join(strings.Fields(line), " ")
	cut := strings.IndexAny(line, ".:")
	if cut < 0 {
		return Item{Mnemonic: line}
	}
	item, rest := Item{Mnemonic: strings.TrimSpace(line[:cut])}, line[cut+1:]
	if line[cut] == ':' {
		item.Value = strings.TrimSpace(rest)
		return item
	}
	index := slices.Contains([]string{"STRT", "STOP", "STEP", "NULL"}, strings.ToUpper(item.Mnemonic))
	colon := descriptionColon(rest)
	if index || valueLast {
		colon = strings.IndexByte(rest, ':')
	}
	if colon >= 0 {
		rest, item.Description = rest[:colon], strings.TrimSpace(rest[colon+1:])
	}
	unit, value, _ := strings.Cut(rest, " ")
	item.Unit, item.Value = strings.Trim(unit, "[]()"), strings.TrimSpace(value)
	if _, ok := textfile.Number(item.Unit); ok && index && item.Value == "" { // NULL.-999.25
		item.Unit, item.Value = "", item.Unit
	}
	// A file that says 1.2 but is laid out as 2.0 gives itself away by its description.
	labelled := slices.Contains([]string{"", "well", "wellname", "company", "field", "location"}, textfile.Key(item.Description))
	if _, numeric := textfile.Number(item.Value); valueLast && !index && !numeric && (!labelled || item.Description == "" && strings.EqualFold(item.Value, item.Mnemonic)) {
		item.Value, item.Description = item.Description, item.Value
	}
	return item
}

// descriptionColon returns the place of the colon before the description, or -1. Real values and descriptions both
// hold colons, so it prefers the last that follows a space, and never takes one inside a time of day.
func descriptionColon(text string) int {
	if at := strings.LastIndex(text, " :"); at >= 0 {
		return at + 1
	}
	digit := func(i int) bool { return i >= 0 && i < len(text) && text[i] >= '0' && text[i] <= '9' }
	for i := len(text) - 2; i >= 0; i-- {
		if text[i] == ':' && (!digit(i-1) || !digit(i+1)) {
			return i
		}
	}
	if strings.HasSuffix(text, ":") {
		return len(text) - 1
	}
	return -1
}
