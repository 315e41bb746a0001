package formats

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// Disco, Focus and Echos give each function a card HANDVEL or VFUNC with its place. Pairs of time and velocity follow, on
// any number of cards, in fields of eight columns.
func init() {
	Register(Layout{Name: "HANDVEL or VFUNC cards", Holds: KindVelocities, Read: readVelocityCards, Fits: func(head []string) bool {
		return slices.ContainsFunc(head, functionCard.MatchString)
	}})
}

var (
	functionCard = regexp.MustCompile(`(?i)^[\s"]*\*?(?:HANDVEL|VFUNC)([\s",;]*(?:[-+]?\d.*)?)$`)
	pairsCard    = regexp.MustCompile(`^[\s",;]*[-+]?\.?\d`)
	otherCard    = regexp.MustCompile(`^\s*[A-Za-z]\w*([\s,;]+[-+]?[\d.]+)+[\s,;]*$`)
	deckCard     = regexp.MustCompile(`(?i)^(\*?END\w*|\*JOB.*|\*CALL\s+DEFINE.*)$`)
)

// cardFields cuts a card at blanks, unless full fields have run together into what is no number below the largest.
func cardFields(card string, largest float64) []string {
	const width = 8
	fields := looseFields(card)
	if !slices.ContainsFunc(fields, func(field string) bool {
		value, ok := textfile.Number(field)
		return len(field) > width && (!ok || value > largest)
	}) {
		return fields
	}
	var fixed []string
	for field := range slices.Chunk([]byte(card), width) {
		if text := strings.TrimSpace(string(field)); strings.ContainsAny(text, " \t") {
			return fields
		} else if text != "" {
			fixed = append(fixed, text)
		}
	}
	return fixed
}

// cardFunction is the numbers on a function's first card, and those that follow.
type cardFunction struct {
	line        int
	keys, pairs samples
}

func readVelocityCards(text *textfile.Text) (*table.Table, error) {
	const largestKey, largestPick = 1e8, 1e5
	var functions []cardFunction
	var others []int
	for i, line := range text.Lines {
		var err error
		if match := functionCard.FindStringSubmatch(line); match != nil {
			f := cardFunction{line: i + 1}
			err = f.keys.add(text.Path, i+1, cardFields(strings.Repeat(" ", len(line)-len(match[1]))+match[1], largestKey))
			functions = append(functions, f)
		} else if functions != nil && pairsCard.MatchString(line) {
			err = functions[len(functions)-1].pairs.add(text.Path, i+1, cardFields(line, largestPick))
		} else if functions != nil && otherCard.MatchString(line) {
			err = textfile.Errorf(text.Path, i+1, "%s is neither a HANDVEL or VFUNC card nor times and velocities; correct it, or put # before it", textfile.Quote(line))
		} else {
			others = append(others, i)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, f := range functions {
		if n := len(functions[0].keys.values); len(f.keys.values) != n {
			return nil, textfile.Errorf(text.Path, f.line, "the card has %d numbers, and the first has %d; place every function in the same way", len(f.keys.values), n)
		}
		if n := len(f.pairs.values); n == 0 || n%2 != 0 {
			return nil, textfile.Errorf(text.Path, f.line, "%d numbers follow the card, which are no pairs of time and velocity; check that the function is whole", n)
		}
	}
	keys := nameCardKeys(functions)
	t := table.New(text, append(keys, "time", "velocity")...)
	for _, i := range others {
		t.AddHeader(i+1, text.Lines[i])
	}
	t.PassLines(deckCard, "job control")
	if len(keys) > 1 {
		t.Say(notice.Guess("velocities.card-keys", "the numbers on each function's card are taken as {keys}", strings.Join(keys, ", ")))
	}
	longest := 0.0
	for _, f := range functions {
		for i := 0; i < len(f.pairs.values); i += 2 {
			if pair := f.pairs.values[i : i+2]; pair[0] != 0 || pair[1] != 0 { // zeros may fill the last card
				t.AddNumbers(f.pairs.lines[i], slices.Concat(f.keys.values, pair)...)
				longest = max(longest, pair[0])
			}
		}
	}
	const longestSeconds = 30
	if unit, err := t.StatedUnit(table.Time); err != nil || unit != "" {
		return t, err
	} else if longest > 0 && longest <= longestSeconds {
		t.Declare(units.Time, "s")
		t.Say(notice.Guess("velocities.seconds", "the times end at {last:g}, and are taken as seconds", longest))
	} else {
		t.Declare(units.Time, "ms")
	}
	return t, nil
}

// nameCardKeys takes two large numbers side by side as x and y. Of the rest, one is a CDP, and more start with the inline
// and the crossline.
func nameCardKeys(functions []cardFunction) []string {
	const leastCoordinate = 100_000
	every := func(key int, holds func(float64) bool) bool {
		return !slices.ContainsFunc(functions, func(f cardFunction) bool { return !holds(f.keys.values[key]) })
	}
	large := func(value float64) bool { return math.Abs(value) >= leastCoordinate }
	names := make([]string, len(functions[0].keys.values))
	for key := len(names) - 2; key >= 0; key-- {
		if every(key, large) && every(key+1, large) {
			names[key], names[key+1] = "x", "y"
			break
		}
	}
	var rest []int
	for key := range names {
		if names[key] == "" {
			if names[key] = "key " + strconv.Itoa(key+1); !every(key, func(value float64) bool { return value == 0 }) {
				rest = append(rest, key)
			}
		}
	}
	if len(rest) == 1 {
		names[rest[0]] = "cdp"
	} else if len(rest) > 1 {
		names[rest[0]], names[rest[1]] = "inline", "crossline"
	}
	return names
}
