package api

import (
	"flag"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var rewrite = flag.Bool("rewrite", false, "add what is new to the listing")

const (
	module  = "github.com/memdb/memdb"
	listing = "testdata/api.txt"
)

var supported = []string{".", "index", "index/indextest"}

func TestTheSupportedPackagesExportWhatIsListed(t *testing.T) {
	text, err := os.ReadFile(listing)
	if err != nil {
		t.Fatal(err)
	}
	listed := slices.Collect(strings.Lines(string(text)))
	var exported []string
	for _, folder := range supported {
		exported = append(exported, exportsOf(t, folder)...)
	}
	for _, line := range listed {
		if !slices.Contains(exported, line) {
			t.Errorf("changed or removed, which breaks programs: %s", line)
		}
	}
	for _, line := range exported {
		if !slices.Contains(listed, line) && !*rewrite {
			t.Errorf("not listed; unexport it, or run with -rewrite to support it for ever: %s", line)
		}
	}
	if slices.Sort(exported); *rewrite && !t.Failed() {
		if err := os.WriteFile(listing, []byte(strings.Join(exported, "")), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// exportsOf returns a line for each exported name, field and method of a package.
func exportsOf(t *testing.T, folder string) (lines []string) {
	names, _ := filepath.Glob(filepath.Join("../..", folder, "*.go")) // the pattern is well formed
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		l := lister{t: t, file: file, unsupported: unsupportedImports(file)}
		for _, decl := range file.Decls {
			l.declaration(decl)
		}
		lines = append(lines, l.lines...)
	}
	return lines
}

// unsupportedImports returns the names by which a file knows memdb's own packages.
func unsupportedImports(file *ast.File) (names []string) {
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
		switch folder, ours := strings.CutPrefix(imported, module+"/"); {
		case !ours || slices.Contains(supported, folder):
		case spec.Name != nil:
			names = append(names, spec.Name.Name)
		default:
			names = append(names, path.Base(folder))
		}
	}
	return names
}

// A lister gathers the lines of one file.
type lister struct {
	t           *testing.T
	file        *ast.File
	unsupported []string
	lines       []string
}

func (l *lister) add(format string, args ...any) {
	l.lines = append(l.lines, l.file.Name.Name+": "+strings.TrimSpace(fmt.Sprintf(format, args...))+"\n")
}

// source returns a node as one line, and fails the test if it names an unsupported package.
func (l *lister) source(node ast.Node) string {
	var text strings.Builder
	if err := format.Node(&text, token.NewFileSet(), node); err != nil {
		l.t.Fatal(err)
	}
	for n := range ast.Preorder(node) {
		if s, ok := n.(*ast.SelectorExpr); ok && slices.Contains(l.unsupported, fmt.Sprint(s.X)) {
			l.t.Errorf("%s.%s leaks through %s", s.X, s.Sel, &text)
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func (l *lister) declaration(decl ast.Decl) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Name.IsExported() && (decl.Recv == nil || ast.IsExported(strings.TrimPrefix(l.source(decl.Recv.List[0].Type), "*"))) {
			decl.Body = nil
			l.add("%s", l.source(decl))
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				if spec.Name.IsExported() {
					l.typeSpec(spec)
				}
			case *ast.ValueSpec:
				if slices.ContainsFunc(spec.Names, (*ast.Ident).IsExported) {
					l.add("%s %s", decl.Tok, l.source(spec))
				}
			}
		}
	}
}

// typeSpec gives each field of a struct a line, so that adding one changes no other.
// An interface has one line, since a method added to it breaks its implementations.
func (l *lister) typeSpec(spec *ast.TypeSpec) {
	fields, ok := spec.Type.(*ast.StructType)
	if !ok {
		l.add("type %s", l.source(spec))
		return
	}
	spec.Type = ast.NewIdent("struct")
	name := l.source(spec)
	l.add("type %s", name)
	for _, field := range fields.Fields.List {
		if field.Names == nil {
			l.add("type %s, embedded %s", name, l.source(field.Type))
		}
		for _, id := range field.Names {
			if id.IsExported() {
				l.add("type %s, %s %s", name, id, l.source(field.Type))
			}
		}
	}
}
