package horizon

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/seisbayes/seisbayes/internal/formats"
)

// TestMain lets a benchmark read a horizon in a process of its own, which then prints its status.
func TestMain(m *testing.M) {
	path := os.Getenv("HORIZON_TO_READ")
	if path == "" {
		os.Exit(m.Run())
	}
	_, err := Read(Source{Path: path}, formats.Traces{Places: cube().Places, LastMs: 4000})
	status, statusErr := os.ReadFile("/proc/self/status")
	if err = cmp.Or(err, statusErr); err != nil {
		panic(err)
	}
	fmt.Print(string(status))
}

// BenchmarkFiveMillionPicks reads half a million picks and five million, each with line numbers and coordinates. Times are
// the processor's, which other work on the machine does not lengthen.
func BenchmarkFiveMillionPicks(b *testing.B) {
	write := func(count int) string {
		f, err := os.Create(filepath.Join(b.TempDir(), "top.dat"))
		if err != nil {
			b.Fatal(err)
		}
		w := bufio.NewWriter(f)
		_, _ = w.WriteString("# \"X\"\t\"Y\"\t\"Inline\"\t\"Crossline\"\t\"Z\"\n") // Flush returns any error
		for n := range count {
			p := binAt(n/2000, n%2000)
			_, _ = fmt.Fprintf(w, "%.2f\t%.2f\t%d\t%d\t%.4f\n", p.X+0.13, p.Y+0.13, p.Inline, p.Crossline, 1500+100*math.Sin(p.X/900)*math.Cos(p.Y/700))
		}
		if err := cmp.Or(w.Flush(), f.Close()); err != nil {
			b.Fatal(err)
		}
		return f.Name()
	}
	read := func(path string) (took time.Duration, peakMB float64) {
		process := exec.CommandContext(b.Context(), os.Args[0])
		process.Env = append(os.Environ(), "HORIZON_TO_READ="+path)
		status, err := process.CombinedOutput()
		_, line, _ := strings.Cut(string(status), "VmHWM:")
		if _, scanErr := fmt.Sscan(line, &peakMB); cmp.Or(err, scanErr) != nil {
			b.Fatalf("%v: %s", cmp.Or(err, scanErr), status)
		}
		return process.ProcessState.UserTime() + process.ProcessState.SystemTime(), peakMB * 1024 / 1e6
	}
	small, large := write(500_000), write(5_000_000)
	for b.Loop() {
		short, _ := read(small)
		long, peakMB := read(large)
		b.ReportMetric(long.Seconds(), "large-s")
		b.ReportMetric(long.Seconds()/short.Seconds(), "large/small")
		b.ReportMetric(peakMB, "large-MB")
	}
}
