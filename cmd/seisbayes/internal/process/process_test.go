package process

import (
	"context"
	"errors"
	"os"
	"testing"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/segy"
)

func TestAStoppedProcessLeavesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	r := (&cmdline.App{}).Declared("").Record
	err := WriteTraces(r, "in.sgy", segy.WriterOptions{Samples: 1, IntervalMs: 2}, func(write func(*segy.Header, []float32) error) (err error) {
		for i := range 200 {
			err = errors.Join(err, write(&segy.Header{CDP: 1 + i/2, Offset: float64(i % 2)}, []float32{1}))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	r.Output = "out.sgy"
	p, err := Options{Files: []string{"in.sgy"}, Workers: 1}.openGathers(ctx, r, "")
	if err != nil {
		t.Fatal(err)
	}
	defer p.close()
	err = p.run(ctx, func() step {
		return func(_ context.Context, e ensemble) (ensemble, error) {
			if e.Place.CDP == 5 {
				stop()
			}
			return e, nil
		}
	})
	if files, _ := os.ReadDir("."); !errors.Is(err, context.Canceled) || len(files) != 1 {
		t.Errorf("got %v and the files %v", err, files)
	}
}
