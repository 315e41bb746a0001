// Command seisbayes inverts seismic gathers and well logs to posterior volumes.
//
// Each command has a file here, which binds its flags to typed options and hands those to a body.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
)

var app = &cmdline.App{
	Name: "seisbayes", Purpose: "Bayesian inversion of seismic gathers and well logs", Version: version,
	Conventions: "Flags may stand before or after file names. Times are two-way, in ms, and lengths are in m. A range is " +
		"MIN:MAX or MIN:MAX:STEP, with both ends included. Messages go to standard error. The exit status is 0 for success, 2 for a " +
		"wrong call and 1 for any other failure.",
	Commands: map[string]cmdline.Command{},
	Groups: map[string]string{
		"invert":  "invert data to a posterior in HDF5",
		"model":   "make synthetic data from a model",
		"statics": "estimate and apply residual statics",
	},
	Workflows: []cmdline.Workflow{
		{Title: "Start", Names: "demo info convert"},
		{Title: "Prepare gathers", Names: "nmo statics stack angles"},
		{Title: "Prepare plane waves and VSPs", Names: "taup seafloor decon separate"},
		{Title: "Tie wells, measure noise and model", Names: "tie noise model"},
		{Title: "Invert", Names: "invert"},
		{Title: "Run on many machines", Names: "submit merge"},
		{Title: "Use a result", Names: "qc export"},
		{Title: "Set up the shell", Names: "completion"},
	},
	Fields: func(text string) string { return withBytes(withFieldSets(text)) },
	Options: map[string]string{
		"replace": "force", "output": "o", "ray parameters": "p", "signal-to-noise ratio": "snr", "low-frequency limit": "low-frequency-hz",
	},
}

// register adds a command. Each command's file calls it from init.
func register(command cmdline.Command) { app.Commands[command.Name] = command }

func main() { os.Exit(app.Main(untilSignal(), os.Args[1:], os.Stdout, os.Stderr)) }

// untilSignal returns a context that ends at Ctrl-C, at SIGTERM or when the terminal is closed.
func untilSignal() context.Context {
	ctx := context.Background()
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		ctx, _ = signal.NotifyContext(ctx, syscall.SIGHUP) // for good, since the terminal and the shell each send one
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		signal.Ignore(syscall.SIGPIPE) // whatever reads our messages may have had the signal too
		stop()                         // a second Ctrl-C ends the program at once
	})
	return ctx
}
