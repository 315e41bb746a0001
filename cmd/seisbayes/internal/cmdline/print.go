package cmdline

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// printer puts a command's notices on standard error and its answer on standard output. With --json, the answer and
// all the notices become one object on standard output at the end.
type printer struct {
	app            *App
	stdout, stderr io.Writer
	quiet, json    bool

	mutex   sync.Mutex
	notices notice.List
	answer  strings.Builder
	facts   any
}

func (p *printer) Spell(message string) string { return p.app.Spell(message) }

func (p *printer) Answer() io.Writer {
	if p.json {
		return &p.answer
	}
	return p.stdout
}

func (p *printer) Say(n notice.Notice) {
	if n = n.Reworded(p.Spell); n.Level == notice.Warning {
		p.print(n, "warning: "+record.Printable(n.String()), true)
	} else {
		p.print(n, record.Printable(n.String()), false)
	}
}

func (p *printer) print(n notice.Notice, line string, evenIfQuiet bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.notices.Add(n); evenIfQuiet || !p.quiet {
		fmt.Fprintln(p.stderr, line)
	}
}

// Show passes on a notice as a line of the command's own wording, which --quiet holds back.
func (c *Call) Show(n notice.Notice, line string) { c.printer.print(n, line, false) }

// Facts makes a value's keys those of the JSON answer, and says whether that is what the user wants.
func (c *Call) Facts(facts any) bool {
	c.printer.facts = facts
	return c.printer.json
}

// finish prints how a command ended, and returns the exit status.
func (p *printer) finish(err error) (status int) {
	if err != nil {
		status = 1
		code := notice.Failed
		if errors.Is(err, context.Canceled) {
			code, err = "call.stopped", errors.New("stopped before the end; nothing was written, and any earlier output is untouched")
		} else if errors.As(err, &notice.WrongCall{}) {
			code, status = notice.Refused, 2
		}
		if failure, has := errors.AsType[notice.Explained](err); has {
			p.notices.Add(failure.Causes.Reworded(p.Spell)...)
		}
		text := p.Spell(err.Error())
		p.print(notice.Notice{Code: code, Level: notice.Failure, Finding: text}, p.app.Name+": "+record.Printable(text), true)
	}
	if !p.json {
		return status
	}
	all := p.facts
	if all == nil {
		all = struct {
			Answer  string      `json:"answer,omitempty"`
			Notices notice.List `json:"notices"`
		}{p.answer.String(), p.notices}
	}
	encoder := json.NewEncoder(p.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(all); err != nil {
		p.json = false
		return max(status, p.finish(err))
	}
	return status
}

// progress shows how far a job has come and the time left: as a bar on a terminal, and as a line now and then in a log.
type progress struct {
	log         io.Writer
	bar         *progressbar.ProgressBar
	what        string
	done, total int
	start, last time.Time
}

const logProgressEvery = 30 * time.Second

func (out *printer) Count(what string, total int) record.Progress {
	p := &progress{log: out.stderr, what: what, total: total, start: time.Now(), last: time.Now()}
	if file, is := out.stderr.(*os.File); out.quiet {
		p.log = io.Discard
	} else if is && term.IsTerminal(int(file.Fd())) {
		p.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(file),
			progressbar.OptionSetDescription(what), progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(true), progressbar.OptionThrottle(100*time.Millisecond))
	}
	return p
}

func (p *progress) Add(count int) {
	p.done += count
	switch {
	case p.bar != nil:
		_ = p.bar.Add(count) // a bar that cannot be drawn is no reason to stop
	case time.Since(p.last) >= logProgressEvery && p.done > 0:
		p.last = time.Now()
		left := time.Duration(float64(time.Since(p.start)) * float64(p.total-p.done) / float64(p.done))
		fmt.Fprintf(p.log, "%d of %d %s, about %s left\n", p.done, p.total, p.what, left.Round(time.Second))
	}
}

// Close takes the bar off the terminal.
func (p *progress) Close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
