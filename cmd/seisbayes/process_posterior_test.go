package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// The changing earth has cells of one sample, under a constant velocity.
const (
	earthTopMs, earthCells = 800, 150
	earthVelocity          = 2400 // m/s
)

// changingEarth returns the earth at each CDP. It turns from one random earth to an unrelated one in 20 CDPs.
// Its mean over 200 ms hardly changes, since the inversion takes the trend from the one well.
func changingEarth(rng *rand.Rand) func(cdp int) prestack.Earth {
	var series [6][earthCells]float64
	for k := range series {
		var rough [earthCells + 50]float64
		for t := 1; t < len(rough); t++ {
			rough[t] = 0.7*rough[t-1] + 0.7*rng.NormFloat64()
		}
		for t := range earthCells {
			series[k][t] = rough[t+25] - stat.Mean(rough[t:t+51], nil)
		}
	}
	return func(cdp int) (e prestack.Earth) {
		sin, cos := math.Sincos(math.Pi / 2 * float64(cdp) / 20)
		for t := range earthCells {
			p, s, d := cos*series[0][t]+sin*series[1][t], cos*series[2][t]+sin*series[3][t], cos*series[4][t]+sin*series[5][t]
			e.Zp, e.Zs = append(e.Zp, 5500*math.Exp(0.06*p)), append(e.Zs, 2700*math.Exp(0.06*p+0.04*s))
			e.Rho = append(e.Rho, 2.3*math.Exp(0.01*p+0.01*d))
		}
		return e
	}
}

// stationDelays draws statics in ms. They have no mean and no trend, since stack power cannot tell those from structure.
func stationDelays(rng *rand.Rand, count int) []float64 {
	stations, delays := make([]float64, count), make([]float64, count)
	for i := range delays {
		stations[i], delays[i] = float64(i), 24*rng.Float64()
	}
	level, slope := stat.LinearRegression(stations, delays, nil, false)
	for i := range delays {
		delays[i] -= level + slope*stations[i]
	}
	return delays
}

// writeFieldLine writes noisy shots with statics, their velocities, their wavelet and a well.
func writeFieldLine(t *testing.T, rng *rand.Rand, earthAt func(int) prestack.Earth, wellCDP int) {
	l := shotLine{shots: 16, channels: 24, samples: 210, startMs: 740}
	sources, receivers := stationDelays(rng, l.shots), append([]float64{0}, stationDelays(rng, l.shots+l.channels-1)...)
	l.record = func(trace []float32, source, receiver int) {
		e, acrossMs := earthAt(source+receiver), 50_000*float64(receiver-source)/earthVelocity
		for i := 1; i < earthCells; i++ {
			t0 := float64(earthTopMs + shotLineIntervalMs*i)
			reflection := prestack.Earth{Zp: e.Zp[i-1 : i+1], Zs: e.Zs[i-1 : i+1], Rho: e.Rho[i-1 : i+1]}.Fatti(math.Atan(acrossMs/t0) * 180 / math.Pi)[1]
			l.addArrival(trace, math.Hypot(t0, acrossMs)+sources[source]+receivers[receiver], reflection)
		}
		for i := range trace {
			trace[i] += float32(0.012 * rng.NormFloat64())
		}
	}
	l.write(t, "shots.sgy")
	putText(t, "velocity.csv", fmt.Sprintf("time_ms,vrms\n0,%d\n", earthVelocity))
	pulse, rows := make([]float32, 25), "time_ms,amplitude\n"
	l.addArrival(pulse, l.startMs+12*shotLineIntervalMs, 1)
	for i, amplitude := range pulse {
		rows += fmt.Sprintf("%d,%g\n", (i-12)*shotLineIntervalMs, amplitude)
	}
	putText(t, "wavelet.csv", rows)
	logs, e := []string{"twt_ms,vp (m/s),vs (m/s),rhob (g/cm3)"}, earthAt(wellCDP)
	for quarter := range 4 * earthCells {
		i := quarter / 4
		logs = append(logs, fmt.Sprintf("%g,%.1f,%.1f,%.4f", earthTopMs+float64(quarter)+0.5, e.Zp[i]/e.Rho[i], e.Zs[i]/e.Rho[i], e.Rho[i]))
	}
	putText(t, "well.csv", strings.Join(logs, "\n"))
}

func TestShotsWithStaticsReachAPosteriorThatHoldsTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Chdir(t.TempDir())
	rng := rand.New(rand.NewPCG(1, 5))
	earthAt := changingEarth(rng)
	writeFieldLine(t, rng, earthAt, 22)
	processed(t,
		"nmo shots.sgy --velocity velocity.csv -o first.sgy",
		"statics estimate first.sgy --max-shift 16 --window 850:1150 --runs 1 -o statics.csv",
		"statics apply shots.sgy --table statics.csv -o level.sgy",
		"nmo level.sgy --velocity velocity.csv -o flat.sgy",
		"angles flat.sgy --velocity velocity.csv --angles 4:24:5 -o angles.sgy",
		"invert prestack angles.sgy --well well.csv,cdp=22 --wavelet wavelet.csv --window 900:1200 --method linear -o line.h5")

	result, err := h5io.Open("line.h5")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = result.Close() }()
	var held [2]float64
	var count, squaredError, squaredPriorError float64
	for cdp := 30; cdp <= 42; cdp++ { // away from the well
		trace, err := result.Trace(cdp - 1)
		if err != nil {
			t.Fatal(err)
		}
		e := earthAt(cdp)
		for i, timeMs := range result.Layout().Vertical.Values {
			cell, zp := int(timeMs-earthTopMs)/shotLineIntervalMs, trace.Properties[0]
			for p, truth := range []float64{e.Zp[cell], e.Zs[cell]} {
				if s := trace.Properties[p]; float64(s.P10[i]) <= truth && truth <= float64(s.P90[i]) {
					held[p]++
				}
			}
			count++
			squaredError += math.Pow(float64(zp.Mean[i])-e.Zp[cell], 2)
			squaredPriorError += math.Pow(float64(zp.PriorMean[i])-e.Zp[cell], 2)
		}
	}
	zp, zs, gain := held[0]/count, held[1]/count, math.Sqrt(squaredError/squaredPriorError)
	t.Logf("P10 to P90 holds %.2f of Zp and %.2f of Zs; the error of Zp is %.2f of the prior's", zp, zs, gain)
	if !(min(zp, zs) > 0.7 && max(zp, zs) < 0.9 && gain < 0.6) {
		t.Error("want 0.7 to 0.9 of the truth held, and an error below 0.6 of the prior's")
	}
}
