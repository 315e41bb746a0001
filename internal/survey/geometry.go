package survey

import (
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// usualLineBytes are where programs put the inline and the crossline, the standard's place first.
var usualLineBytes = [mostLinePairs][2]int{{189, 193}, {189, 21}, {221, 225}, {221, 21}, {9, 21}, {5, 21}}

const mostLinePairs = 6

// mostLineNumber is above any real line number, and below nearly any float or text read as an integer.
const mostLineNumber = 1 << 23

func (f *file) moved(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return f.options.Fields[name].Byte != 0 })
}

// startRuns sets up every grouping that the scan tries.
func (f *file) startRuns() {
	s := &f.scan
	s.groups = map[Grouping]*runs{}
	for _, group := range []Grouping{ByCDP, ByCoordinates, ByShot, ByOffsets, EachTrace, WholeFile} {
		s.groups[group] = &runs{group: group, stride: 1}
		s.tried = append(s.tried, s.groups[group])
	}
	for n, bytes := range usualLineBytes {
		pair := &runs{group: ByLine, stride: 1}
		for i, name := range []string{"inline", "crossline"} {
			if pair.at[i] = f.options.Fields[name]; !f.moved(name) {
				pair.at[i] = segy.Position{Byte: bytes[i], Type: segy.Int32}
			}
			if n == 0 {
				pair.at[i] = f.reader.Position(name)
			}
		}
		s.pairs, s.tried = append(s.pairs, pair), append(s.tried, pair)
		if f.moved("inline", "crossline") {
			break
		}
	}
}

func (r *runs) lineNumbers() bool {
	return r.keys[0].used() && r.keys[1].used() &&
		max(-r.keys[0].Min, r.keys[0].Max, -r.keys[1].Min, r.keys[1].Max) < mostLineNumber
}

// placelike says whether the key changes as a place does: with the offset held, or between sweeps of offsets.
// Along a shot, by contrast, the offset moves on with each CDP.
func (r *runs) placelike() bool {
	return 10*r.stepsWithOffset <= r.steps || r.offsetsInRuns >= r.steps && 4*r.turns >= 3*r.steps
}

// counts says whether the key's first number is a counter, such as the trace's number.
func (r *runs) counts() bool { return r.firstChanges == r.count-1 && !r.orders[0].broken }

// forLines says whether the key's bytes have no other use that could form a grid.
func (r *runs) forLines() bool { return r.at[1].Byte == 225 }

// gridlike says whether numbers outside the standard's bytes form a 3-D grid.
func (r *runs) gridlike(cdp *runs) bool {
	panel := r.offsetsInRuns == 0 && r.firstsWithOffset == r.firstChanges // numbers each offset's section
	enough := !r.forLines() && cdp.sorted() && cdp.count == r.count       // the CDP alone tells the places apart
	return r.lineNumbers() && r.keys[0].varies() && r.keys[1].varies() && r.steps >= r.jumps && r.placelike() &&
		!r.counts() && !panel && !enough
}

// findLines picks the bytes of the inline and crossline, if the file has any.
func (f *file) findLines() {
	s := &f.scan
	if f.moved("inline", "crossline") || s.pairs[0].lineNumbers() && f.reader.Layout().Kind == segy.SEGY {
		f.lines = s.pairs[0]
		return
	}
	if f.moved("cdp") {
		return
	}
	for _, pair := range s.pairs {
		if pair.gridlike(s.groups[ByCDP]) {
			f.lines = pair
			f.guess("survey.line-bytes", "the inline is in bytes {inline_bytes} and the crossline in {crossline_bytes}, since those form a grid "+
				"(‹header byte› inline=BYTE,crossline=BYTE or ‹group by› cdp overrides)", pair.at[0], pair.at[1])
			return
		}
	}
}

// possibleLines names bytes that could tell apart the traces of one CDP number. In shot order they form no grid that
// the scan can trust, so they are only suggested.
func (f *file) possibleLines() string {
	for _, pair := range f.scan.pairs {
		if f.group == ByCDP && pair.at[1].Byte == 21 && pair.lineNumbers() && pair.keys[0].varies() && pair.firstChanges < f.scan.traces-1 {
			return fmt.Sprintf("; if the survey is 3-D, the scan suggests ‹header byte› inline=%d,crossline=21", pair.at[0].Byte)
		}
	}
	return ""
}

// chooseGeometry settles the grouping, the line numbers and the coordinates from the scan. What it goes by must be
// among a file's traits, or be ruled out by them.
func (f *file) chooseGeometry(group Grouping) error {
	f.findLines()
	if group == Automatic {
		group = f.likeliestGrouping()
	} else if group != ByLine && f.lines != f.scan.pairs[0] && group.keyed() {
		f.lines, f.notices = nil, nil // the user's grouping overrides a guessed grid
	}
	if err := f.groupBy(group); err != nil {
		return err
	}
	f.findCoordinates()
	f.crossCheck()
	if !f.scan.inBorehole() { // where the commands for a VSP choose one
		f.notices.Add(f.scan.codes.mixed()...)
	}
	if n := f.scan.auxiliary; n > 0 {
		f.guess("survey.auxiliary", "{traces} traces are in no gather, since bytes 29-30 mark them as auxiliary (‹trace code› overrides)", n)
	}
	return nil
}

func (f *file) groupBy(group Grouping) error {
	if f.group, f.runs = group, f.scan.groups[group]; group == ByLine {
		f.runs = f.lines
	}
	if f.runs == nil || group.keyed() && !f.runs.used() {
		return fmt.Errorf("%s: the trace headers hold no numbers to group by %s; say where they are with ‹header byte›, "+
			"or choose another ‹group by›", f.Path, group)
	}
	return nil
}

func (f *file) likeliestGrouping() Grouping {
	s := &f.scan
	cdp, xy, shot := s.groups[ByCDP], s.groups[ByCoordinates], s.groups[ByShot]
	if lines := f.lines; lines != nil {
		// A 2-D line may carry a constant there, or numbers that change within its CDP gathers.
		constant := lines.count == 1 && cdp.count > 1
		splitsGathers := cdp.sorted() && cdp.count > 1 && lines.count > cdp.count && !lines.placelike()
		if f.moved("inline", "crossline") || !constant && !splitsGathers && !f.moved("cdp") {
			return ByLine
		}
		if constant || splitsGathers {
			f.lines = nil
			f.guess("survey.by-cdp", "gathers go by CDP, since bytes 189-196 do not tell its locations apart (‹group by› overrides)")
		}
	}
	const why = "since the traces have no CDP, inline or crossline numbers (‹group by› or ‹header byte› cdp=BYTE overrides)"
	switch {
	case cdp.used():
		return ByCDP
	case xy.count > 1 && (2*xy.count <= s.traces && xy.repeats == 0 || 2*s.offsetChanges < s.traces && s.offsets.varies()):
		f.guess("survey.by-coordinates", "a gather is the traces with the same coordinates, "+why)
		return ByCoordinates
	case shot.count > 1 && 2*shot.count <= s.traces && s.offsets.varies():
		f.guess("survey.by-shot", "a gather is the traces of one shot, "+why)
		return ByShot
	case !s.offsets.varies():
		f.guess("survey.by-trace", "each trace stands alone, "+why)
		return EachTrace
	}
	f.guess("survey.by-offsets", "a gather ends where bytes 37-40 start over, which gives {gathers}, "+why, s.groups[ByOffsets].count)
	return ByOffsets
}

// coordinates says which of a header's coordinates give its place.
type coordinates int

const (
	ofCDP coordinates = iota
	ofSource
	ofReceiver
	ofMidpoint
)

func (c coordinates) String() string {
	return [...]string{"bytes 181-188", "bytes 73-80", "bytes 81-88", "the midpoints of bytes 73-80 and 81-88"}[c]
}

func (f *file) findCoordinates() {
	xy := &f.scan.xy
	used := func(c coordinates) bool { return xy[c][0].used() || xy[c][1].used() }
	varies := func(c coordinates) bool { return xy[c][0].varies() || xy[c][1].varies() }
	switch {
	case f.moved("cdp_x", "cdp_y") || !used(ofSource) && !used(ofReceiver):
		return
	case used(ofCDP) && (varies(ofCDP) || f.runs.count == 1 || !varies(ofSource) && !varies(ofReceiver)):
		return
	case used(ofSource) && used(ofReceiver):
		f.coordinates = ofMidpoint
	case used(ofSource):
		f.coordinates = ofSource
	default:
		f.coordinates = ofReceiver
	}
	f.guess("survey.coordinates", "the coordinates are from {bytes}, since bytes 181-188 hold none that tell locations apart "+
		"(‹header byte› cdp_x=BYTE,cdp_y=BYTE overrides)", f.coordinates)
}

// header returns a trace's header, with the angle that the user gave for a stack.
func (f *file) header(t *segy.Trace) segy.Header {
	h := t.Header()
	if f.HasAngle && !blank(&h) && !h.Auxiliary() {
		h.Offset = f.AngleDeg
	}
	return h
}

// locate gives a header the line numbers and coordinates that the scan settled on.
func (f *file) locate(t *segy.Trace, h *segy.Header) {
	if f.lines != nil {
		k := f.lines.keyOf(t, h)
		h.Inline, h.Crossline = k[0], k[1]
	}
	switch f.coordinates {
	case ofCDP:
	case ofSource:
		h.CDPX, h.CDPY = h.SourceX, h.SourceY
	case ofReceiver:
		h.CDPX, h.CDPY = h.ReceiverX, h.ReceiverY
	case ofMidpoint:
		h.CDPX, h.CDPY = (h.SourceX+h.ReceiverX)/2, (h.SourceY+h.ReceiverY)/2
	}
}

// missingOffsets warns where the traces of a gather cannot be told apart, naming bytes that could be angles.
func (f *file) missingOffsets() (n notice.Notice, missing bool) {
	s := &f.scan
	if f.HasAngle || !s.offsets.any || s.offsets.varies() || f.runs.fold == 1 && f.runs.sorted() && (s.offsets.used() || f.holds() != segy.Angle) {
		return n, false
	}
	var likely []string
	for i, field := range standardFields {
		if e := s.fields[i]; e.Min >= 0 && e.Max < 90 && e.Max-e.Min >= 2 && !slices.Contains(notAngles, field.Name) {
			likely = append(likely, fmt.Sprintf("‹header byte› angle=%d:%s (%g to %g)", field.Byte, field.Type, e.Min, e.Max))
		}
	}
	n = notice.Warn("survey.no-offsets", "bytes 37-40 hold {value:g} on every trace, so the traces have no offsets or angles", s.offsets.Min)
	if len(likely) > 0 && f.runs.count < s.traces {
		return n.Advise("the scan suggests {}", strings.Join(likely, " or ")), true
	}
	return n.Advise("say where they are with ‹header byte› offset=BYTE, or give a stack's angle as FILE,angle=DEGREES; " +
		"for a full stack, use 'invert poststack' or 'tie ‹stack›'"), true
}

var notAngles = []string{"line_sequence", "file_sequence", "cdp", "inline", "crossline", "samples", "hour", "minute", "second"}
