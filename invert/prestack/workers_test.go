package prestack

import (
	"context"
	"errors"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

func TestTheTieIsTheSameOnAnyNumberOfWorkers(t *testing.T) {
	s := newSurvey(100, 4, 10, 30)
	settings := s.settings(Linear)
	settings.Wavelet = nil
	alone := prepare(t, s.wells(4, -4, 8), settings).Tie()
	settings.Workers = 3
	if shared := prepare(t, s.wells(4, -4, 8), settings).Tie(); !reflect.DeepEqual(alone, shared) {
		t.Errorf("one worker gives %v, and three %v", alone, shared)
	}
}

// watched is a context that ends once it has been asked a number of times, and keeps the longest time between two askings.
type watched struct {
	context.Context
	lock    sync.Mutex
	left    int
	last    time.Time
	longest time.Duration
}

func (w *watched) Err() error {
	w.lock.Lock()
	defer w.lock.Unlock()
	w.last, w.longest = time.Now(), max(w.longest, time.Since(w.last))
	if w.left--; w.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestPreparationStopsWhereverItIsCancelled(t *testing.T) {
	s := newSurvey(100, 4, 10, 30)
	wells, settings := s.wells(4, -4), s.settings(Linear)
	settings.Places = s.places(3)
	for _, settings.Wavelet = range []*wavelet.Wavelet{nil, s.wavelet} {
		const plenty = 1 << 30
		whole := &watched{Context: t.Context(), left: plenty}
		if _, err := PrepareContext(whole, wells, settings); err != nil {
			t.Fatal(err)
		}
		for asked := plenty - whole.left - 1; asked >= 0; asked -= 1 + asked/4 {
			ctx := &watched{Context: t.Context(), left: asked}
			if _, err := PrepareContext(ctx, wells, settings); !errors.Is(err, context.Canceled) || ctx.left < -4 {
				t.Errorf("cancelled at asking %d, it asked %d times more and gave %v", asked, -ctx.left, err)
			}
		}
	}
}

func TestALongPreparationHeedsItsContextThroughout(t *testing.T) {
	if testing.Short() {
		t.Skip("ties long logs")
	}
	s := newSurvey(1000, 2, 5, 15, 25, 35)
	wells, settings := s.wells(4, -4, 8), s.settings(Linear)
	settings.Wavelet, settings.Places = nil, s.places(1000)
	start := time.Now()
	ctx := &watched{Context: t.Context(), left: 1 << 30, last: start}
	if _, err := PrepareContext(ctx, wells, settings); err != nil || ctx.Err() != nil {
		t.Fatal(err)
	}
	if t.Logf("deaf for %v of %v", ctx.longest, time.Since(start)); ctx.longest > max(time.Since(start)/3, time.Second/2) {
		t.Fail()
	}
}

func TestEveryStrideThLocationStandsForTheSurvey(t *testing.T) {
	s := newSurvey(40, 4, 10, 30)
	for _, count := range []int{1, 200, 201, 400, 401, 1601} {
		settings := s.settings(Linear)
		settings.Places = s.places(count)
		var want []gather.Place
		for i := 0; i < count; i += LocationStride(count) {
			want = append(want, gather.Place{CDP: i + 1})
		}
		if got := prepare(t, s.wells(0), settings).frame.Locations; !reflect.DeepEqual(got[:len(got)-1], want) { // the last is the well's
			t.Errorf("of %d locations it keeps %d, not %d", count, len(got)-1, len(want))
		}
	}
}
