package survey

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// shareOf is share i, counted from 0, of n.
func shareOf(i, n int, folder string) *Share {
	return &Share{Folder: folder, Range: func(gathers int) (int, int) { return i * gathers / n, (i+1)*gathers/n - i*gathers/n }}
}

// line is a regular 2-D line of angle gathers.
func line(gathers, fold int) []segy.Header {
	return loops(gathers, 1, fold, func(i, _, k int) segy.Header {
		return segy.Header{CDP: 100 + 2*i, Offset: float64(5 + 3*k), CDPX: 1000 + 12.5*float64(i), CDPY: 500}
	})
}

func catalogues(t testing.TB, folder string) []string {
	t.Helper()
	names, err := filepath.Glob(filepath.Join(folder, "*"))
	if err != nil {
		t.Fatal(err)
	}
	return names
}

// drawHeaders draws a sorted survey of some kind, and spoils it in up to two places.
func drawHeaders(t *rapid.T) []segy.Header {
	lines, along, fold := rapid.IntRange(1, 6).Draw(t, "lines"), rapid.IntRange(1, 40).Draw(t, "along"), rapid.IntRange(1, 3).Draw(t, "fold")
	kind := rapid.SampledFrom([]string{"2-D", "falling", "3-D", "crosslines", "back and forth", "other bytes", "no numbers", "midpoints"}).Draw(t, "kind")
	headers := loops(lines, along, fold, func(i, j, k int) segy.Header {
		n := i*along + j
		h := segy.Header{CDP: 1 + n, Offset: float64(5 + 3*k), CDPX: 1000 + 25*float64(j), CDPY: 25 * float64(i)}
		switch kind {
		case "falling":
			h.CDP = 900 - 2*n
		case "3-D":
			h.Inline, h.Crossline = 10+i, 20+j
		case "crosslines":
			h.CDP, h.Inline, h.Crossline = 0, 90-j, 20+i
		case "back and forth":
			h.CDP, h.Inline, h.Crossline = 1+j, 10+i, 50+j*(1-i%2*2)
		case "other bytes":
			h.Shot, h.CDP = 10+i, 20+j
		case "no numbers":
			h.CDP = 0
		case "midpoints":
			h.SourceX, h.ReceiverX, h.CDPX, h.CDPY = h.CDPX-h.Offset, h.CDPX+h.Offset, 0, 0
		}
		return h
	})
	for range rapid.IntRange(0, 2).Draw(t, "flaws") {
		at, other := rapid.IntRange(0, len(headers)-1).Draw(t, "at"), rapid.IntRange(0, len(headers)-1).Draw(t, "other")
		h, start := &headers[at], at-at%fold
		own := headers[start:min(start+fold, len(headers))]
		flaws := []func(){
			func() { headers = slices.Insert(headers, at, *h) },
			func() { headers = slices.Delete(slices.Insert(headers, at, *h), other, other+1) },
			func() { *h, headers[other] = headers[other], *h },
			func() { *h = segy.Header{Dead: true} },
			func() { h.Dead = true },
			func() { h.Offset = 40 },
			func() { h.DelayMs = 4 },
			func() { h.CDPX = 7 },
			func() { h.Shot = 3 },
			func() { h.Inline, h.Crossline = 1, 1 },
			func() {
				for i := range own {
					own[i].CDP, own[i].Inline, own[i].Crossline = headers[other].CDP, headers[other].Inline, headers[other].Crossline
				}
			},
		}
		flaws[rapid.IntRange(0, len(flaws)-1).Draw(t, "flaw")]()
	}
	return headers
}

// view is all that an inversion takes from a survey.
func view(s *Survey) []any {
	all := []any{s.Len(), s.Fold(), s.Axis(), s.Offsets(), s.Grouping(), s.Holds(), s.HasLines(), s.Traces()}
	for i := range s.Len() {
		g, err := s.Read(s.Len() - 1 - i)
		if all = append(all, g, err); err == nil && i%16 == 0 {
			byCDP, noCDP := s.FindCDP(g.Place.CDP)
			byLine, noLine := s.FindLine(g.Place.Inline, g.Place.Crossline)
			all = append(all, byCDP, noCDP == nil, byLine, noLine == nil)
		}
	}
	return append(all, s.Places(func(_ int, p gather.Place) bool { all = append(all, p); return true }), len(all))
}

func identities(s *Survey) (all []string) {
	for _, f := range s.Files() {
		all = append(all, f.Identity)
	}
	return all
}

func TestSharesSeeTheWholeSurveyOrDisagreeOnItsIdentity(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	var sampled, catalogued int
	rapid.Check(t, func(r *rapid.T) {
		folder, headers := t.TempDir(), drawHeaders(r)
		inputs := []Input{fileOf(t, headers)}
		if second := rapid.IntRange(0, 7).Draw(r, "second file"); second < 2 {
			inputs = append(inputs, Input{fileOf(t, headers[min(second, len(headers)-1):]).Path, 30, true})
		}
		n := rapid.IntRange(2, 4).Draw(r, "shares")
		whole, refusal := Open(t.Context(), inputs, Options{})
		var want []any
		if refusal == nil {
			defer func() { _ = whole.Close() }()
			want = view(whole)
		}
		for round := range 2 {
			var shares []*Survey
			for i := range n {
				if s, err := Open(t.Context(), inputs, Options{Share: shareOf(i, n, folder)}); err == nil {
					defer func() { _ = s.Close() }()
					shares = append(shares, s)
				}
			}
			if (len(shares) == n) != (refusal == nil) {
				r.Fatalf("%d of %d shares opened, and the whole gave %v", len(shares), n, refusal)
			} else if refusal != nil {
				return
			}
			right := 0
			for i, s := range shares {
				sampled, catalogued = sampled+count(s.complete != nil), catalogued+count(s.catalogue != nil)
				if slices.Equal(identities(s), identities(whole)) {
					if right++; !reflect.DeepEqual(view(s), want) {
						r.Fatalf("share %d has the whole's identity, but not its gathers", i+1)
					}
				}
			}
			if right == n {
				return
			} else if right == 0 || round == 1 {
				r.Fatalf("%d of %d shares have the whole's identity in round %d", right, n, round+1)
			}
		}
	})
	if sampled == 0 || catalogued == 0 {
		t.Errorf("%d shares were sampled and %d catalogued, so one way went untested", sampled, catalogued)
	}
}

func TestAFlawInOneShareChangesItsIdentityAndASecondRunAgrees(t *testing.T) {
	headers := line(1000, 2)
	headers[2*910].Offset = 31
	in, folder := fileOf(t, headers), t.TempDir()
	early, late := mustOpen(t, Options{Share: shareOf(0, 2, folder)}, in), mustOpen(t, Options{Share: shareOf(1, 2, folder)}, in)
	if whole := mustOpen(t, Options{}, in); !slices.Equal(identities(late), identities(whole)) || slices.Equal(identities(early), identities(whole)) {
		t.Errorf("identities: early %v, late %v, whole %v", identities(early), identities(late), identities(whole))
	}
	mentions(t, late.Notices().At(notice.Note), "less regular", "run them again")
	mentions(t, early.Places(func(int, gather.Place) bool { return true }), "less regular", "run this shard again")
	if again := mustOpen(t, Options{Share: shareOf(0, 2, folder)}, in); !slices.Equal(again.Offsets(), []float64{5, 8, 31}) {
		t.Errorf("the second run has the angles %v", again.Offsets())
	}
}

func TestABlankTraceThatMakesUpTheFoldIsNoRegularity(t *testing.T) {
	in := fileOf(t, slices.Insert(line(2, 3)[:5], 0, segy.Header{Dead: true}))
	for _, share := range []*Share{nil, shareOf(0, 2, t.TempDir())} {
		if g := mustRead(t, mustOpen(t, Options{Share: share}, in), 1); g.Place.CDP != 102 || len(g.Traces) != 2 {
			t.Errorf("the second gather has %d traces at %v", len(g.Traces), g.Place)
		}
	}
}

func TestSharesThatStartTogetherMakeOneCatalogue(t *testing.T) {
	in, folder := fileOf(t, line(2000, 3)[2:]), t.TempDir()
	var group sync.WaitGroup
	makers := make([]int, 6)
	for i := range makers {
		group.Go(func() {
			s, err := Open(t.Context(), []Input{in}, Options{Share: shareOf(i, len(makers), folder)})
			if err != nil {
				t.Error(err)
				return
			}
			makers[i] = len(s.Notices().At(notice.Note))
			_ = s.Close()
		})
	}
	group.Wait()
	if slices.Sort(makers); fmt.Sprint(makers) != "[0 0 0 0 0 1]" || len(catalogues(t, folder)) != 1 {
		t.Errorf("scans %v left %v", makers, catalogues(t, folder))
	}
}

func TestAStaleOrDamagedCatalogueIsNeverBelieved(t *testing.T) {
	in, folder := fileOf(t, line(200, 3)[2:]), t.TempDir()
	open := func() *Survey { return mustOpen(t, Options{Share: shareOf(0, 2, folder)}, in) }
	flip := func(path string, at func(size int) int) {
		data, err := os.ReadFile(path)
		if err == nil {
			data[at(len(data))] ^= 1
			err = os.WriteFile(path, data, 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	open()
	path := catalogues(t, folder)[0]
	flip(path, func(int) int { return 100 })
	mentions(t, open().Notices().At(notice.Note), "was read whole")
	flip(path, func(size int) int { return size - 6 })
	_, err := open().Read(199)
	mentions(t, err, path, "damaged", "delete it")
	if err := os.Chtimes(in.Path, time.Time{}, time.Now().Add(time.Hour)); err != nil {
		t.Fatal(err)
	}
	mentions(t, open().Notices().At(notice.Note), "was read whole")
}

func TestASurveyThatCannotBeSharedIsReadWholeWithARemark(t *testing.T) {
	unsorted := line(50, 2)
	unsorted[0], unsorted[60] = unsorted[60], unsorted[0]
	in, folder := fileOf(t, unsorted), t.TempDir()
	for i := range 2 {
		mentions(t, mustOpen(t, Options{Share: shareOf(i, 2, folder)}, in).Notices().At(notice.Note), "reads all of it", "not sorted")
	}
	nowhere := shareOf(0, 2, filepath.Join(folder, "missing"))
	mentions(t, mustOpen(t, Options{Share: nowhere}, fileOf(t, line(50, 2)[1:])).Notices().At(notice.Note), "reads all of it", "no catalogue")
}

// bytesRead returns the kernel's count of the bytes that this process reads during some work.
func bytesRead(t *testing.T, work func()) int {
	t.Helper()
	total := func() (bytes int) {
		text, err := os.ReadFile("/proc/self/io")
		if _, unread := fmt.Sscanf(string(text), "rchar: %d", &bytes); err != nil || unread != nil {
			t.Skip("the system does not count the bytes read")
		}
		return bytes
	}
	before := total()
	work()
	return total() - before
}

func TestAShareOfTenReadsATenthOfTheFile(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const gathers, fold, constant = 4000, 4, 3 << 19
	for name, skipped := range map[string]int{"regular": 0, "tapered": 3} {
		data := encode(t, segy.WriterOptions{Samples: 250}, line(gathers, fold)[skipped:])
		in, folder := save(t, data), t.TempDir()
		if name == "tapered" {
			mustOpen(t, Options{Share: shareOf(0, 10, folder)}, in)
		}
		var s *Survey
		opening := bytesRead(t, func() {
			s = mustOpen(t, Options{Share: shareOf(6, 10, folder)}, in)
			if i, err := s.FindCDP(100 + 2*77); i != 77 || err != nil {
				t.Errorf("%s: the well is at gather %d (%v)", name, i, err)
			}
		})
		reading := bytesRead(t, func() {
			for i := range gathers / 10 {
				mustRead(t, s, 6*gathers/10+i)
			}
		})
		t.Logf("%s: of %d bytes, %d are read to open and %d to invert", name, len(data), opening, reading)
		if tenth := len(data) / 10; opening > tenth+constant || reading < tenth || reading > tenth+constant/4 {
			t.Errorf("%s: read %d and then %d bytes of %d", name, opening, reading, len(data))
		}
		if left := catalogues(t, folder); len(left) != min(skipped, 1) {
			t.Errorf("%s: left %v", name, left)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	data := encode(b, segy.WriterOptions{Samples: 250}, line(5000, 8))
	in := save(b, data)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		mustOpen(b, Options{}, in)
	}
}

// BenchmarkShareMemory reports the heap that an open share holds, for a survey over that for one a tenth as long.
func BenchmarkShareMemory(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // which empties the pools
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for name, skipped := range map[string]int{"regular": 0, "tapered": 1} {
		b.Run(name, func(b *testing.B) {
			short, long := fileOf(b, line(10_000, 2)[skipped:]), fileOf(b, line(100_000, 2)[skipped:])
			held := func(in Input) float64 {
				before := heap()
				mustOpen(b, Options{Share: shareOf(3, 10, b.TempDir())}, in)
				return heap() - before
			}
			for b.Loop() {
				b.ReportMetric(held(long)/held(short), "long/short")
			}
		})
	}
}
