package run

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/journal"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/slurm"
)

// JournalEnding follows a result's name in its journal's.
const JournalEnding = ".journal"

// Run is the sole right to write a record's output, which lasts as long as its journal is held.
type Run struct {
	*record.Record
	Options
	journal *journal.Journal
	force   bool      // the user lets an output be replaced
	earlier *identity // of a result that a resumed run found under the output's name
}

// Claim calls a function while it holds a record's output. Claim it before reading anything.
func Claim(r *record.Record, o Options, work func(*Run) error) (err error) {
	run := &Run{Record: r, Options: o, force: r.Replace}
	if err := atomicfile.Check(r.Output, true); err != nil {
		return err
	}
	if err := run.openJournal(); err != nil {
		return err
	}
	defer func() {
		if closing := run.journal.Close(); closing != nil && err == nil {
			r.Say(notice.Warn("run.journal-left", "{}", closing))
		}
	}()
	if run.journal.Unlocked {
		r.Say(notice.Warn("run.unlocked", "its file system has no locks, so a second run onto it cannot be noticed").Advise("take care to start only one").About(r.Output))
	}
	if run.journal.HoldsWork() && !o.Resume && !run.force {
		return fmt.Errorf("%s: an unfinished run has left its work in %s; give that run ‹resume› to go on with it, or give ‹replace› to start afresh",
			r.Output, run.journal.Path())
	}
	if o.Resume {
		run.earlier = storedIdentity(r.Output)
		r.Replace = r.Replace || run.earlier != nil // lets the inputs be read; whether the result may go is for finishedAlready to say
	}
	if err := r.Guard(); err != nil {
		return err
	}
	return work(run)
}

// openJournal takes the lock. On NFS that can outlive the machine that held it.
func (run *Run) openJournal() (err error) {
	path := atomicfile.Beside(run.Output, JournalEnding)
	run.journal, err = journal.Open(path)
	if errors.Is(err, atomicfile.ErrBusy) && run.Resume && run.Requeued {
		run.Say(notice.Warn("run.lock-cleared", "is still locked, though Slurm has ended this task's last attempt, so the lock is cleared").About(path))
		if err = journal.Unlock(path); err == nil {
			run.journal, err = journal.Open(path)
		}
	}
	if _, system := errors.AsType[*fs.PathError](err); system {
		return atomicfile.Explain(run.Output, err)
	} else if errors.Is(err, atomicfile.ErrBusy) {
		return fmt.Errorf("%s: another run is writing it now; wait for that run or stop it, or choose another name; %s", run.Output, StaleLockCure(path))
	} else if err == nil {
		run.journal.ShareLike(run.Output)
	}
	return err
}

// StaleLockCure says how to clear the lock of a journal, and keep its work.
func StaleLockCure(path string) string {
	return fmt.Sprintf("if its machine has died and left the lock on NFS, clear that with: cp -p %s && mv %s", slurm.Quote(path, path+".new"), slurm.Quote(path+".new", path))
}

// storedIdentity returns nil for anything but a finished result that has an identity.
func storedIdentity(path string) *identity {
	result, err := h5io.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = result.Close() }()
	if id, ok := parseIdentity(result.Layout().Attributes[identityAttribute]); ok {
		return &id
	}
	return nil
}

// finishedAlready says whether a resumed run found its result. It refuses another's, unless that may be replaced.
func (run *Run) finishedAlready(id identity) (bool, error) {
	if run.earlier == nil {
		return false, nil
	}
	id.Arithmetic = "" // which bears only on work that is still to do
	if changes := id.changes(*run.earlier); changes != nil && run.force {
		return false, nil
	} else if changes != nil {
		return false, refusal(changes, run.Output+": is the finished result of another job: ", "give ‹replace› to replace it, or choose another name")
	}
	if run.journal.HoldsWork() && run.checkJournal(id) == nil {
		run.journal.Done() // the run was killed between naming its result and deleting its journal
		atomicfile.Sweep(run.Output)
	}
	run.Remark(run.Output, "run.finished-already", "is finished already, so there is nothing to resume")
	return true, nil
}

func (run *Run) resuming() bool { return run.Resume && run.journal.HoldsWork() }

const afresh = "put ‹replace› in place of ‹resume› to start afresh"

// checkJournal refuses a journal whose work is another run's.
func (run *Run) checkJournal(id identity) error {
	earlier, ok := parseIdentity(string(run.journal.Header))
	if !ok {
		return fmt.Errorf("%s: does not say which job it belongs to; %s", run.journal.Path(), afresh)
	}
	if changes := id.changes(earlier); changes != nil {
		return refusal(changes, run.Output+": cannot be resumed, as ", "change that back, or "+afresh)
	}
	return nil
}
