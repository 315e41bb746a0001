package main

import (
	"context"
	"fmt"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
)

func init() {
	register(cmdline.Command{
		Name:  "completion",
		Usage: "print the script for completion in bash, zsh or fish",
		Args:  "bash|zsh|fish",
		Description: `Load it with "source <(seisbayes completion bash)" in ~/.bashrc, likewise in ~/.zshrc after compinit, or
with "seisbayes completion fish | source" in config.fish.

Reads: None.

Writes: None.

Limits: What follows a file's name, such as a well's keys, is not completed.

Examples:
  seisbayes completion bash`,
		Declare: completionFlags,
	})
}

func completionFlags(c *cmdline.Call) cmdline.Body {
	c.Refuse(func() bool { return len(c.Files) != 1 || cmdline.CompletionScripts[c.Files[0]] == "" }, "name one shell; choose from bash, fish, zsh")
	return func(_ context.Context, r *record.Record) error {
		_, err := fmt.Fprint(r.Answer(), cmdline.CompletionScripts[r.Files[0]])
		return err
	}
}
