package atomicfile

import (
	"context"
	"errors"
	"os"
	"time"
)

// TakeTurn waits until no other process does the work that path stands for, and returns what ends this one's turn.
//
// The turn only saves work, so all go ahead where there are no locks. On NFS a lock can outlive its machine: its holder
// therefore keeps touching the file, and one that is silent for longer than patience is passed over.
func TakeTurn(ctx context.Context, path string, patience time.Duration) (end func(), err error) {
	file, _ := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666) // the work's own writing fails too, and says why
	if file == nil {
		return func() {}, nil
	}
	var touched time.Time // by the holder's clock, which need not agree with ours
	heard := time.Now()
	for wait := time.Millisecond; errors.Is(Lock(file), ErrBusy) && time.Since(heard) < patience; wait = min(2*wait, time.Second) {
		if info, err := file.Stat(); err == nil && !info.ModTime().Equal(touched) {
			touched, heard = info.ModTime(), time.Now()
		}
		select {
		case <-ctx.Done():
			return nil, errors.Join(ctx.Err(), file.Close())
		case <-time.After(wait):
		}
	}
	ended := make(chan struct{})
	go func() {
		for {
			select {
			case <-ended:
				return
			case now := <-time.After(patience / 20):
				_ = os.Chtimes(path, now, now)
			}
		}
	}()
	return func() {
		close(ended)
		_, _ = os.Remove(path), file.Close()
	}, nil
}
