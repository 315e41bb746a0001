package prestack

import (
	"testing"
)

// BenchmarkMethods reports each method's cost, and for Zp, Zs and density its P10-P90 coverage and its error over the
// prior's, on 12 earths with no well.
func BenchmarkMethods(b *testing.B) {
	const gathers = 12
	s := newSurvey(100, 4, 3, 6, 9, 12, 15, 18, 21, 24)
	s.snr = 10
	for _, method := range Methods() {
		b.Run(string(method), func(b *testing.B) {
			p := prepare(b, s.wells(0, 0, 0, 0), s.settings(method))
			var coverage, errorRatio [3]float64
			for b.Loop() {
				coverage, errorRatio = s.blind(b, p, gathers)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*gathers), "core-ms/gather")
			b.ReportMetric(float64(solve(b, p.NewSolver(), s.gather(100)).Evaluations), "evaluations")
			for i, q := range p.properties.Unknowns() {
				b.ReportMetric(100*coverage[i], q.Name+"-coverage-%")
				b.ReportMetric(errorRatio[i], q.Name+"-error")
			}
		})
	}
}
