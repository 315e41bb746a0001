package inputs

import (
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
)

func TestASurveyIsCutIntoTheLinesAlongWhichItIsSorted(t *testing.T) {
	listed := func(digits ...int) func(int) gather.Place { // the inline, then the crossline
		return func(i int) gather.Place { return gather.Place{Inline: digits[i] / 10, Crossline: digits[i] % 10} }
	}
	for name, c := range map[string]struct {
		place func(i int) gather.Place
		want  []int
	}{
		"2-D":          {func(i int) gather.Place { return gather.Place{CDP: i} }, []int{10}},
		"by inline":    {func(i int) gather.Place { return gather.Place{Inline: i / 4, Crossline: i % 4} }, []int{4, 4, 2}},
		"by crossline": {func(i int) gather.Place { return gather.Place{Inline: i % 5, Crossline: i / 5} }, []int{5, 5}},
		"diagonal":     {func(i int) gather.Place { return gather.Place{Inline: i, Crossline: i} }, []int{10}},
		"oblique":      {func(i int) gather.Place { return gather.Place{Inline: i / 3, Crossline: 40 - 2*i} }, []int{10}},
		"dog-leg":      {func(i int) gather.Place { return gather.Place{Inline: max(i, 6), Crossline: min(i, 6)} }, []int{10}},
		"to and fro":   {listed(11, 12, 13, 14, 15, 25, 24, 23, 22, 21), []int{5, 5}},
		"two apart":    {listed(10, 11, 12, 13, 14, 15, 16, 17, 50, 51), []int{8, 2}},
		// The outline starts at a corner, so the first two traces do not show how the survey is sorted.
		"corner, by inline":    {listed(11, 21, 22, 31, 32, 33, 41, 42, 43, 44), []int{1, 2, 3, 4}},
		"corner, by crossline": {listed(31, 22, 32, 42, 13, 23, 33, 43, 53, 34), []int{1, 3, 5, 1}},
	} {
		got, err := lineLengths(10, func(yield func(gather.Place) bool) error {
			for i := 0; i < 10 && yield(c.place(i)); i++ {
			}
			return nil
		})
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}
