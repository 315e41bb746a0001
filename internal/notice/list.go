package notice

import (
	"encoding/json"
	"slices"
	"strings"
)

// List is notices in the order in which they arose.
type List []Notice

// Add appends notices.
func (l *List) Add(notices ...Notice) { *l = append(*l, notices...) }

// Has says whether any notice has the code.
func (l List) Has(code Code) bool {
	return slices.ContainsFunc(l, func(n Notice) bool { return n.Code == code })
}

// Without returns the notices that have none of the codes.
func (l List) Without(codes ...Code) List {
	return slices.DeleteFunc(slices.Clone(l), func(n Notice) bool { return slices.Contains(codes, n.Code) })
}

// At returns the notices of one level.
func (l List) At(level Level) List {
	return slices.DeleteFunc(slices.Clone(l), func(n Notice) bool { return n.Level != level })
}

// About is Notice.About for each.
func (l List) About(subject string) (changed List) {
	for _, n := range l {
		changed.Add(n.About(subject))
	}
	return changed
}

// Reworded is Notice.Reworded for each.
func (l List) Reworded(change func(string) string) (changed List) {
	for _, n := range l {
		changed.Add(n.Reworded(change))
	}
	return changed
}

// Lines gives a line for each notice of one level.
func (l List) Lines(level Level) (lines []string) {
	for _, n := range l.At(level) {
		lines = append(lines, n.String())
	}
	return lines
}

// MarshalJSON writes an empty list as [], which a script can loop over.
func (l List) MarshalJSON() ([]byte, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(append([]Notice{}, l...))
	return []byte(strings.TrimSpace(text.String())), err
}

// UnmarshalJSON also takes a bare sentence, as journals of version 1 and the shards of their time hold. It has no level.
func (n *Notice) UnmarshalJSON(text []byte) error {
	if *n = (Notice{Code: Sentence}); json.Unmarshal(text, &n.Finding) == nil {
		return nil
	}
	type fields Notice
	return json.Unmarshal(text, (*fields)(n))
}

// Attribute is that of an HDF5 file which holds its notices, as JSON.
const Attribute = "notices"

// Attributes returns what a file stores of a list: the notices as data, and for people a line for each warning and,
// under the given name, for each estimate.
func (l List) Attributes(estimates string) map[string]any {
	data, _ := l.MarshalJSON() // strings and finite numbers cannot fail
	return map[string]any{
		Attribute: string(data), estimates: strings.Join(l.Lines(Estimate), "\n"), "warnings": strings.Join(l.Lines(Warning), "\n"),
	}
}

// Stored is the inverse of Attributes. Where a file has only the lines, each is a notice with the code Sentence.
func Stored(attributes map[string]any, estimates string) (l List) {
	if data, _ := attributes[Attribute].(string); json.Unmarshal([]byte(data), &l) == nil {
		return l
	}
	l = nil
	for i, name := range []string{estimates, "warnings"} {
		text, _ := attributes[name].(string)
		for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' }) {
			l.Add(Notice{Code: Sentence, Level: []Level{Estimate, Warning}[i], Finding: line})
		}
	}
	return l
}
