package process

import (
	"errors"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

var (
	sourceStaticField = HeaderField("source_static")
	groupStaticField  = HeaderField("receiver_static")
	totalStaticField  = HeaderField("total_static")
	timeScalarField   = HeaderField("time_scalar")
)

// headerClock converts between delays and the statics of bytes 99-104.
type headerClock struct {
	sign        float64 // 1 where the header holds delays, and -1 where it holds corrections
	trustScalar bool    // the user gave the scalar
}

// unitMs returns the delay that a stored 1 stands for. Before revision 1 the scalar's bytes were free for any use, so
// only a power of ten counts.
func (k headerClock) unitMs(h *segy.Header) float64 {
	scalar := float64(h.Get(timeScalarField))
	switch {
	case scalar == 0 || !k.trustScalar && !slices.Contains([]float64{10, 100, 1000, 10000}, math.Abs(scalar)):
		return k.sign
	case scalar < 0:
		return k.sign / -scalar
	}
	return k.sign * scalar
}

// addToTotal records in bytes 103-104 that a delay has been taken out.
func (k headerClock) addToTotal(h *segy.Header, delayMs float64) {
	total := float64(h.Get(totalStaticField)) + math.Round(delayMs/k.unitMs(h))
	if math.Abs(total) > math.MaxInt16 && math.Abs(k.unitMs(h)) < 1 {
		// A fine scalar leaves two bytes too little range, so the times that share it go to whole ms.
		unitMs := math.Abs(k.unitMs(h))
		for _, f := range segy.Fields() {
			if f.Byte >= 95 && f.Byte <= 114 {
				h.Set(f, int(math.Round(float64(h.Get(f))*unitMs)))
			}
		}
		h.Set(timeScalarField, 1)
		total = math.Round(total * unitMs)
	}
	h.Set(totalStaticField, int(max(math.MinInt16, min(math.MaxInt16, total))))
}

// headerStatics takes statics from the trace headers.
type headerStatics struct {
	clock             headerClock
	signGiven         bool
	shifted, repeated int // traces
}

func (s *headerStatics) stored(h *segy.Header) int {
	return h.Get(sourceStaticField) + h.Get(groupStaticField)
}

func (s *headerStatics) static(h *segy.Header) traceStatic {
	return traceStatic{delayMs: float64(s.stored(h)) * s.clock.unitMs(h)}
}

func (s *headerStatics) check(h *segy.Header) error {
	if sum := s.stored(h); sum != 0 {
		s.shifted++
		if sum == h.Get(totalStaticField) {
			s.repeated++
		}
	}
	return nil
}

func (s *headerStatics) finish() error {
	if s.shifted == 0 {
		return errors.New("the source and group statics in bytes 99-102 add up to zero in every trace; give ‹table›, " +
			"or name their bytes with ‹header byte› source_static=BYTE and ‹header byte› receiver_static=BYTE")
	}
	return nil
}

func (s *headerStatics) report(p *process) {
	if !s.signGiven {
		p.record.Tell(notice.Guess("statics.sign", "the headers' statics are taken as corrections, so a negative one moved its trace earlier").
			Advise("‹header sign› delay reverses that").About(p.name()))
	}
	if 2*s.repeated > s.shifted {
		p.warn(notice.Warn("statics.twice", "in {traces} traces the total static applied already equalled the source and group statics, which may now be applied twice",
			s.repeated).Advise("if so, use the input as it is"))
	}
}
