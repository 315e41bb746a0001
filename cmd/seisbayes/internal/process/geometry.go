package process

import (
	"context"
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/segy"
)

// openMidpoints starts a process whose ensembles are common-midpoint gathers, by their numbers or by bins.
func (o Options) openMidpoints(ctx context.Context, r *record.Record) (*process, error) {
	if o.BinM > 0 {
		return o.openBins(ctx, r)
	}
	p, err := o.openGathers(ctx, r, "")
	if err != nil {
		return nil, err
	}
	if p.lacksMidpoints() {
		p.close()
		return nil, p.noCDPs("its traces cannot be gathered by midpoint")
	}
	return p, nil
}

// lacksMidpoints says whether the gathers that were guessed are something other than common-midpoint gathers.
func (p *process) lacksMidpoints() bool {
	guessed := p.Grouping()
	return p.o.Group == "" && (guessed == survey.ByShot || guessed == survey.EachTrace || guessed == survey.ByOffsets && p.HasStations())
}

func (p *process) noCDPs(consequence string) error {
	cure := "say where they are with ‹header byte› cdp=BYTE, or what makes a gather with ‹group by›"
	if p.HasStations() {
		cure = "number them from the coordinates with ‹bin› M, usually half the receiver interval, or give ‹header byte› cdp=BYTE"
	}
	return fmt.Errorf("%s: has no CDP numbers in bytes 21-24, so %s; %s", p.name(), consequence, cure)
}

// openBins gathers the traces by midpoint, and gives each the number and the coordinates of its bin.
func (o Options) openBins(ctx context.Context, r *record.Record) (*process, error) {
	if o.Group != "" {
		return nil, notice.WrongCallf("‹bin› and ‹group by› both say what makes a gather; give one of them")
	}
	p, err := o.openTraces(ctx, r)
	if err != nil {
		return nil, err
	}
	places, err := p.BinMidpoints(ctx, o.BinM)
	if err != nil {
		p.close()
		return nil, err
	}
	r.Hold(notice.Guess("survey.binned", "CDPs 1 to {last_cdp} in bins of {bin_m} m, of which {bins} have traces; fold up to {fold}",
		places[len(places)-1].CDP, o.BinM, len(places), p.Fold()).About(p.name()))
	p.output.Fold, p.output.Sorting = p.Fold(), 0
	p.amend(func(i int, e ensemble) {
		e.Place = places[i]
		for j := range e.headers {
			h := &e.headers[j]
			h.CDP, h.CDPX, h.CDPY = e.Place.CDP, e.Place.X, e.Place.Y
			h.Set(numberInGather, j+1)
		}
	})
	return p, nil
}

// amend changes each ensemble as it is read.
func (p *process) amend(change func(i int, e ensemble)) {
	read := p.read
	p.read = func(i int) (ensemble, error) {
		e, err := read(i)
		if err == nil {
			change(i, e)
		}
		return e, err
	}
}

// needOffsets refuses traces that have no offsets, unless they are to come from the coordinates.
func (p *process) needOffsets() error {
	least, greatest := p.OffsetRange()
	switch {
	case p.Holds() != segy.Distance:
		return fmt.Errorf("%s: each trace is marked with its %s, and this command needs its offset; "+
			"give the gathers that it was made from, or ‹offset holds› offset if the mark is wrong", p.name(), p.Holds())
	case p.o.OffsetsFromCoordinates && !p.HasStations():
		return fmt.Errorf("%s: has no source and receiver coordinates in bytes 73-88 to take offsets from; "+
			"say where they are with ‹header byte› source_x=BYTE,source_y=BYTE,receiver_x=BYTE,receiver_y=BYTE", p.name())
	case p.o.OffsetsFromCoordinates:
		p.amend(func(_ int, e ensemble) {
			for i := range e.headers {
				h := &e.headers[i]
				e.Offsets[i] = math.Hypot(h.ReceiverX-h.SourceX, h.ReceiverY-h.SourceY)
			}
		})
		return p.NeedLengths("to take offsets from")
	case least == 0 && greatest == 0 && p.HasStations():
		return fmt.Errorf("%s: has no offsets, since bytes 37-40 are zero on every live trace; "+
			"give ‹offsets from coordinates›, or say where they are with ‹header byte› offset=BYTE", p.name())
	case least == 0 && greatest == 0:
		return fmt.Errorf("%s: has no offsets, since bytes 37-40 are zero on every live trace, and no coordinates that give them; "+
			"say where they are with ‹header byte› offset=BYTE, or give the gathers if this is a stack", p.name())
	}
	return nil
}

func (p *process) oneOffset(offsetM float64) error {
	return fmt.Errorf("%s: every trace has the offset %g m in bytes 37-40; say where the offsets are with ‹header byte› offset=BYTE", p.name(), offsetM)
}
