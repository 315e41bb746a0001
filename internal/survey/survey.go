// Package survey reads gathers from SEG-Y and SU files, whatever order the traces are in.
package survey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// Limits on a survey. Past the first two, it is refused before a gather is allocated.
const (
	MaxFold          = 1_000_000 // traces in a gather
	MaxGatherSamples = 1 << 29   // samples in a gather, which take 2 GiB
	MaxOffsets       = 10_000    // distinct values that Offsets lists
	maxFiles         = math.MaxUint16
)

// Input is a file of traces.
type Input struct {
	Path     string
	AngleDeg float64
	HasAngle bool // a stack whose traces all have this angle
}

// ParseInput reads "near.sgy,angle=8" or a plain name.
func ParseInput(arg string) (Input, error) {
	comma := strings.LastIndexByte(arg, ',')
	name, value, keyed := strings.Cut(arg[comma+1:], "=")
	if _, err := os.Stat(arg); err == nil || comma < 0 || !keyed {
		return Input{Path: arg}, nil
	}
	if !strings.EqualFold(strings.TrimSpace(name), "angle") {
		return Input{}, fmt.Errorf("%s: %q is not a key of a seismic file; write FILE,angle=DEGREES", arg, name)
	}
	angle, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if err != nil || !(angle >= 0 && angle < 90) {
		return Input{}, fmt.Errorf("%s: %q is not an angle; give degrees from 0 to below 90", arg, value)
	}
	return Input{Path: arg[:comma], AngleDeg: angle, HasAngle: true}, nil
}

// Grouping says which traces make a gather.
type Grouping string

// The groupings. Automatic tries lines, CDPs, coordinates, shots and offsets, in that order.
const (
	Automatic     Grouping = ""
	ByCDP         Grouping = "cdp"
	ByLine        Grouping = "line" // inline and crossline
	ByCoordinates Grouping = "xy"
	ByShot        Grouping = "shot"
	ByOffsets     Grouping = "offsets" // a gather ends where its offsets stop rising, or stop falling
	EachTrace     Grouping = "trace"   // in the file's order
	WholeFile     Grouping = "file"
)

// Options says how to read a survey.
type Options struct {
	Segy  segy.Options
	Group Grouping
	// Holds is what the caller needs in bytes 37-40: segy.Distance, segy.Angle or segy.RayParameter. A file whose
	// textual header says otherwise is refused. Left empty, any file is taken, and one that does not say has offsets.
	Holds segy.OffsetKind
	// Share, if set, spares a run that takes only some of the gathers from reading the rest.
	Share *Share
}

// File identifies an input.
type File struct {
	Path   string
	Bytes  int64
	SHA256 string // hex
	// Partial says that SHA256 covers only the file's headers, a Share and the gathers sampled around it.
	Partial bool
	// Identity is the same for every Share and for a whole opening. It digests the file's size, a sparse sample of its
	// bytes, and how the survey was found to be laid out.
	Identity string
}

// Survey is the gathers of one or more files. It is for one goroutine at a time.
type Survey struct {
	files   []*file
	count   int
	fold    int
	axis    gather.Axis
	index   *index         // nil where every file holds the same gathers in runs
	places  []gather.Place // all of them, once a short survey's have been read
	classes *angleClasses  // nil unless ClassAngles made some
	notices notice.List
	remarks notice.List
	scratch []float32

	catalogue *catalogue   // nil unless the survey was opened for a Share
	complete  func() error // fetches the catalogue of a survey that was only sampled
}

// Open scans the files once, which finds any damage. Files that are not sorted by gather, or that hold different
// places, are read once more to index their headers.
func Open(ctx context.Context, inputs []Input, o Options) (*Survey, error) {
	if len(inputs) == 0 {
		return nil, errors.New("no seismic file is named; give a SEG-Y or SU file")
	}
	if len(inputs) > maxFiles {
		return nil, fmt.Errorf("%d seismic files are named, and the limit is %d; join some of them", len(inputs), maxFiles)
	}
	if o.Share != nil {
		return openShare(ctx, inputs, o)
	}
	return openWith(inputs, o, func(s *Survey) error { return s.scanWhole(ctx, o) })
}

// openWith opens the files, and has learn find out what they hold.
func openWith(inputs []Input, o Options, learn func(*Survey) error) (*Survey, error) {
	s := &Survey{}
	for _, input := range inputs {
		if err := s.add(input, o); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	if err := learn(s); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Survey) add(input Input, o Options) error {
	if info, err := os.Stat(input.Path); input.Path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return fmt.Errorf("%s: is a pipe, and this command reads its input twice, first to check it; save it to a file", input.Path)
	}
	f, err := openFile(input, o)
	if err != nil {
		return err
	}
	s.files = append(s.files, f)
	return cmp.Or(f.reader.RequireTime(), f.takeFingerprint())
}

func (s *Survey) scanWhole(ctx context.Context, o Options) error {
	for _, f := range s.files {
		if err := f.each(ctx, f.startScan()); err != nil {
			return err
		}
		if f.scan.traces == 0 {
			return fmt.Errorf("%s: %v", f.Path, noTraces)
		}
		if err := cmp.Or(f.needSeismic(), f.identify()); err != nil {
			return err
		}
		if err := f.chooseGeometry(o.Group); err != nil {
			return err
		}
	}
	if err := s.join(ctx); err != nil {
		return err
	}
	return s.settle(o)
}

// settle finishes a survey whose gathers are known.
func (s *Survey) settle(o Options) error {
	if err := s.settleAxis(); err != nil {
		return err
	}
	layout := s.describeLayout()
	for _, f := range s.files {
		f.id.Identity = f.fingerprint + "-" + layout
	}
	return s.check(o)
}

// check refuses gathers that are too large or have no angles, and collects the files' notices.
func (s *Survey) check(o Options) error {
	if s.fold > MaxFold || s.fold*s.axis.Samples > MaxGatherSamples {
		return fmt.Errorf("%s: a gather has %d traces of %d samples, and the limits are %d traces and %d samples in all; "+
			"check ‹group by› and the delays", s.name(), s.fold, s.axis.Samples, MaxFold, MaxGatherSamples)
	}
	for i, f := range s.files {
		if slices.ContainsFunc(s.files[:i], func(g *file) bool { return g.id.SHA256 == f.id.SHA256 }) {
			f.notices.Add(notice.Warn("survey.same-file", "has the same bytes as an earlier input, so its traces count twice").Advise("check the names"))
		}
		if n, missing := f.missingOffsets(); missing && o.Holds == segy.Angle {
			return fmt.Errorf("%s: %v", f.Path, n)
		} else if missing && o.Holds != "" {
			f.notices.Add(n)
		}
		if offsets := f.scan.offsets; o.Holds == segy.Angle && max(-offsets.Min, offsets.Max) > 90 {
			return fmt.Errorf("%s: bytes 37-40 run from %g to %g, which are not angles in degrees; make angle gathers with "+
				"`seisbayes angles`, or give ‹header byte› angle=BYTE or ‹offset holds› centidegrees", f.Path, offsets.Min, offsets.Max)
		}
		if repeated := f.runs.repeats > 0 || f.runs.liveFold > len(f.scan.distinct); repeated && f.group.keyed() &&
			f.holds() != segy.Distance && len(f.scan.distinct) <= MaxOffsets {
			f.notices.Add(notice.Warn("survey.duplicates", "some traces have the same location and the same {holds}, and all are kept", f.holds()).
				Advise("check ‹group by› and ‹header byte›{}", f.possibleLines()))
		}
		s.notices.Add(f.allNotices().About(f.Path)...)
	}
	return nil
}

// settleAxis finds the axis that covers every live trace.
func (s *Survey) settleAxis() error {
	var times extent
	interval := s.files[0].reader.Layout().IntervalMs
	for _, f := range s.files {
		if own := f.reader.Layout().IntervalMs; own != interval {
			return fmt.Errorf("%s: has a sample interval of %g ms, and %s of %g ms; resample one of them",
				f.Path, own, s.name(), interval)
		}
		if f.scan.otherInterval != nil {
			return fmt.Errorf("%s: %v", f.Path, f.scan.otherInterval[0])
		}
		own := f.scan.times()
		times.add(own.Min)
		times.add(own.Max)
	}
	samples := math.Floor((times.Max-times.Min)/interval+onGrid) + 1
	if !(samples <= segy.MaxSamples) {
		return fmt.Errorf("%s: the traces run from %g to %g ms, which is more than the limit of %d samples; "+
			"give ‹trace delay› or ‹time scalar› if the delays are wrong", s.name(), times.Min, times.Max, segy.MaxSamples)
	}
	s.axis = gather.Axis{StartMs: times.Min, IntervalMs: interval, Samples: int(samples)}
	for _, f := range s.files {
		if f.scan.delays.varies() || f.scan.lengths.varies() || f.scan.times() != times {
			f.guess("survey.one-axis", "the traces differ in delay or length, so they are put on one axis from {first_ms:g} to {last_ms:g} ms, with zeros "+
				"where they have no samples (‹trace delay› overrides)", s.axis.StartMs, s.axis.EndMs())
		}
	}
	return nil
}

func (s *Survey) name() string { return s.files[0].Path }

// Len returns the number of gathers.
func (s *Survey) Len() int { return s.count }

// Traces returns the number of traces in all the files, less the auxiliary ones.
func (s *Survey) Traces() (count int) {
	for _, f := range s.files {
		count += f.scan.traces - f.scan.auxiliary
	}
	return count
}

// Fold returns the most traces in a gather.
func (s *Survey) Fold() int { return s.fold }

// Axis returns the time axis of every gather. A trace with another delay or length is put on it, with zeros outside.
func (s *Survey) Axis() gather.Axis { return s.axis }

// Grouping returns how the traces were grouped.
func (s *Survey) Grouping() Grouping { return s.files[0].group }

// Holds returns what the gathers' offsets are: segy.Distance, segy.Angle or segy.RayParameter.
func (s *Survey) Holds() segy.OffsetKind { return s.files[0].holds() }

// Offsets returns the distinct offsets of the live traces, rising, or nil if there are more than MaxOffsets.
func (s *Survey) Offsets() []float64 {
	all := map[float64]bool{}
	for _, f := range s.files {
		maps.Copy(all, f.scan.distinct)
	}
	switch {
	case len(all) <= MaxOffsets:
		return slices.Compact(s.classes.of(slices.Sorted(maps.Keys(all))))
	case s.classes != nil:
		return slices.Clone(s.classes.anglesDeg)
	}
	return nil
}

// OffsetRange returns the least and the greatest offset, however many there are.
func (s *Survey) OffsetRange() (least, greatest float64) {
	var all extent
	for _, f := range s.files {
		all.add(f.scan.offsets.Min)
		all.add(f.scan.offsets.Max)
	}
	return all.Min, all.Max
}

// Files identifies the inputs.
func (s *Survey) Files() []File {
	files := make([]File, len(s.files))
	for i, f := range s.files {
		files[i] = f.id
	}
	return files
}

// WriterOptions describes a file of the survey's traces, keeping the first input's binary header.
func (s *Survey) WriterOptions() segy.WriterOptions {
	r := s.files[0].reader
	return segy.WriterOptions{Samples: s.axis.Samples, IntervalMs: s.axis.IntervalMs, Fold: s.fold,
		Offsets: r.Layout().Offsets, Binary: r.Binary()}
}

// Notices lists what was guessed and what the user should act on. Remarks on how a Share was opened follow, at the level
// Note, and differ from run to run.
func (s *Survey) Notices() notice.List { return slices.Concat(s.notices, s.remarks) }

// Text returns the lines of the first input's textual header.
func (s *Survey) Text() []string { return s.files[0].reader.Text() }

// Close closes the files.
func (s *Survey) Close() (err error) {
	for _, f := range s.files {
		if err = cmp.Or(err, f.reader.Close()); f.aside != nil {
			err = cmp.Or(err, f.aside.Close())
		}
	}
	if s.catalogue != nil {
		err = cmp.Or(err, s.catalogue.file.Close())
		s.catalogue = nil
	}
	return err
}
