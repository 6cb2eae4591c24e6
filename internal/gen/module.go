package gen

import (
	"fmt"
	"strings"
	"testing/fstest"

	"github.com/grail-lang/grail/types"
)

// modulePath is that of the one module that a program may have.
const modulePath = "lib/shared"

// Modules returns the files that p imports.
func (p Program) Modules() fstest.MapFS {
	return fstest.MapFS{modulePath + ".grail": {Data: []byte(p.Module)}}
}

// module makes some definitions, and returns them as a module. Their encoding is the same
// definitions at the start of the script, which is what it leaves in the prelude.
func (g *generator) module(declared int) string {
	var lines []string
	for range 1 + g.intn(3) {
		line := g.statement()
		if step, ok := strings.CutSuffix(line, ";"); ok {
			line = "let _ = " + step + " in"
		}
		lines = append(lines, line)
	}
	text := strings.Join(append(g.prelude, lines...), "\n")
	for _, members := range [][]variable{g.globals[declared:], g.vars} {
		for i, v := range members {
			members[i].name = twin("(M."+v.name+")", v.name)
		}
	}
	g.prelude, g.imports = []string{twin(fmt.Sprintf("let M = import %q in", modulePath), text)}, true
	return written(text) + "\nlet same x = x"
}

// moduleGeneric uses a generic member of the module.
func (g *generator) moduleGeneric(want types.Type) string {
	if !g.imports {
		return ""
	}
	return "(" + twin("M.same ", "") + g.expr(want) + ")"
}
