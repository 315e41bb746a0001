//go:build linux

package main

import (
	"cmp"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
)

// BenchmarkReportOnTenTimesTheGathers times qc on 10,000 gathers, and sets its peak memory on 100,000 beside that. The
// line is the demo's, inverted by the linear method, and then repeated. The cube has one property, and is square.
func BenchmarkReportOnTenTimesTheGathers(b *testing.B) {
	gathers := benchGathers(10_000)
	b.Run("line", func(b *testing.B) {
		b.Chdir(b.TempDir())
		printed, _ := runTimed(b, "demo", "--data-only", "--gathers", strconv.Itoa(gathers), "-o", ".")
		command, _, _ := strings.Cut(strings.TrimPrefix(printed, "$ seisbayes "), "\n")
		runTimed(b, append(strings.Fields(command), "--method", "linear")...)
		short, err := h5io.Open("posterior.h5")
		succeeds(b, err)
		long, err := h5io.Create("long.h5", short.Layout(), 10*gathers, h5io.Options{})
		succeeds(b, err)
		defer long.Discard()
		for range 10 {
			succeeds(b, long.AppendFrom(short, 0, gathers))
		}
		succeeds(b, cmp.Or(long.Commit(), short.Close()))
		compareReports(b, "posterior.h5", "long.h5")
	})
	b.Run("cube", func(b *testing.B) {
		b.Chdir(b.TempDir())
		cube := func(traces int) string {
			side := int(math.Sqrt(float64(traces)))
			place := func(i int) gather.Place { return gather.Place{Inline: 1 + i/side, Crossline: 1 + i%side} }
			return madeResult{traces: traces, samples: 250, draws: 1, place: place}.write(b)
		}
		compareReports(b, cube(gathers), cube(10*gathers))
	})
}

func compareReports(b *testing.B, short, long string) {
	var seconds, peakMB [2]float64
	for b.Loop() {
		for i, result := range []string{short, long} {
			start := time.Now()
			peakMB[i] = highWaterMB(b, []string{"qc", result, "--force", "-o", "report.html"})
			seconds[i] = time.Since(start).Seconds()
		}
	}
	report, err := os.Stat("report.html")
	succeeds(b, err)
	b.ReportMetric(seconds[0], "short-s")
	b.ReportMetric(seconds[1], "long-s")
	b.ReportMetric(peakMB[0], "short-MB")
	b.ReportMetric(peakMB[1]/peakMB[0], "long/short")
	b.ReportMetric(float64(report.Size())/1e6, "report-MB")
}
