package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// eachSource visits the syntax of every Go file that is no test, with its path from the project's root.
func eachSource(t *testing.T, visit func(path string, node ast.Node)) {
	t.Helper()
	succeeds(t, fs.WalkDir(os.DirFS(projectRoot), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(projectRoot, path), nil, parser.SkipObjectResolution)
		if err == nil {
			for node := range ast.Preorder(file) {
				visit(path, node)
			}
		}
		return err
	}))
}

// textOf returns a string literal's text, or that of a sum of them.
func textOf(node ast.Node) string {
	switch node := node.(type) {
	case *ast.BasicLit:
		text, _ := strconv.Unquote(node.Value)
		return text
	case *ast.BinaryExpr:
		return cmp.Or(textOf(node.X), "{}") + cmp.Or(textOf(node.Y), "{}")
	}
	return ""
}

func TestOnlyTheCommandsSpellFlagsAndEveryOptionHasOne(t *testing.T) {
	// These write command lines, read them, or keep the released segy.Guess.Override.
	spellers := regexp.MustCompile(`^(cmd/seisbayes/[^/]+$|cmd/seisbayes/internal/(cmdline|papers)/|internal/slurm/|internal/vec/gen/)`)
	flag, option, options := regexp.MustCompile(`(^|[\s(])--[a-z]`), regexp.MustCompile(`‹[a-z][a-z0-9 -]*›`), map[string]string{}
	eachSource(t, func(path string, node ast.Node) {
		if _, is := node.(*ast.BasicLit); !is {
			return
		}
		for _, mark := range option.FindAllString(textOf(node), -1) {
			options[mark] = path
		}
		if flag.MatchString(textOf(node)) && !spellers.MatchString(path) {
			t.Errorf("%s spells a flag in %q; name the ‹option› in words", path, textOf(node))
		}
	})
	for mark, path := range options {
		if app.Spell(mark) == mark {
			t.Errorf("%s names %s, which is no flag", path, mark)
		}
	}
	if len(options) < 50 {
		t.Errorf("only %d options were found", len(options))
	}
}

// wordings returns the wordings of each code that the source has beside one.
func wordings(t *testing.T) map[string][]string {
	code, found := regexp.MustCompile(`^[a-z]+\.[a-z-]+$`), map[string][]string{}
	constants := map[string]string{}
	eachSource(t, func(path string, node ast.Node) {
		if spec, is := node.(*ast.ValueSpec); is && path == "internal/notice/codes.go" {
			constants[spec.Names[0].Name] = textOf(spec.Values[0])
		}
	})
	eachSource(t, func(path string, node ast.Node) {
		call, is := node.(*ast.CallExpr)
		for i := 0; is && i+1 < len(call.Args) && !strings.HasPrefix(path, "qc/"); i++ {
			name := textOf(call.Args[i])
			if constant, named := call.Args[i].(*ast.SelectorExpr); named && fmt.Sprint(constant.X) == "notice" {
				name = constants[constant.Sel.Name]
			}
			if wording := textOf(call.Args[i+1]); code.MatchString(name) && wording != "" && !slices.Contains(found[name], wording) {
				found[name] = append(found[name], wording)
			}
		}
	})
	return found
}

func TestReferenceOfNoticesHasEveryCode(t *testing.T) {
	const path, heading = projectRoot + "/docs/notices.md", "<!-- `make reference` writes the rest from the source. -->\n\n| Code | Finding |\n|---|---|\n"
	page, err := os.ReadFile(path)
	succeeds(t, err)
	written, _, _ := strings.Cut(string(page), heading)
	want, found := written+heading, wordings(t)
	figure := regexp.MustCompile(`\{(\w+)(:[^{}]+)?\}`)
	for _, code := range slices.Sorted(maps.Keys(found)) {
		if !strings.Contains(written, "`"+code+"`") {
			text := regexp.MustCompile(`\{(:[^{}]+)?\}`).ReplaceAllString(prose.Replace(app.Spell(strings.Join(found[code], " / "))), "…")
			want += fmt.Sprintf("| `%s` | %s |\n", code, figure.ReplaceAllString(text, "`$1`"))
		}
	}
	if *rewriteReference {
		succeeds(t, os.WriteFile(path, []byte(want), 0o666))
	} else if string(page) != want {
		t.Error("docs/notices.md is not what the source says; run `make reference`")
	}
}
