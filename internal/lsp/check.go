package lsp

import (
	"context"
	"errors"
	"fmt"

	"github.com/grail-lang/grail/internal/analysis"
)

// A document is one version of what the client has open.
type document struct {
	uri     uri
	version int
	analysis.Document
}

// A check is the work on one version of a document, in one snapshot.
type check struct {
	document
	*snapshot
	closed bool // it only takes the diagnostics away

	cancel    context.CancelFunc
	done      chan struct{} // closed once report and err are set
	report    *analysis.Report
	err       error
	published chan struct{} // closed once it and all before it have sent what they are going to
}

// start runs a check in place of the last one of its document.
func (s *server) start(ctx context.Context, c *check) {
	var before chan struct{}
	if last := s.documents[c.uri]; last != nil {
		last.cancel()
		before = last.published
	}
	s.documents[c.uri] = c
	ctx, c.cancel = context.WithCancel(ctx)
	c.done, c.published = make(chan struct{}), make(chan struct{})
	conn := s.conn
	go func() {
		defer close(c.published)
		defer c.cancel()
		if !c.closed {
			c.report, c.err = s.run(ctx, c)
		}
		close(c.done)
		if before != nil {
			<-before
		}
		if ctx.Err() == nil && s.currentPhase() == running {
			conn.Notify(ctx, "textDocument/publishDiagnostics", c.diagnostics())
		}
	}()
}

func (s *server) run(ctx context.Context, c *check) (*analysis.Report, error) {
	ctx, cancel := context.WithTimeout(ctx, s.patience)
	defer cancel()
	report, err := guard(ctx, s.log, func() (*analysis.Report, error) { return c.workspace.Check(ctx, c.Document) })
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("it takes more than %v", s.patience)
	}
	return report, err
}

// dependsOn reports whether a change to a file could put c out of date.
func (c *check) dependsOn(path string) bool {
	select {
	case <-c.done:
		return path != "" && (c.err != nil || c.report.DependsOn(path))
	default:
		return path != ""
	}
}

func (c *check) diagnostics() publishDiagnosticsParams {
	p := publishDiagnosticsParams{URI: c.uri, Version: &c.version, Diagnostics: []diagnostic{}}
	switch a := (answer{check: c, report: c.report}); {
	case c.closed:
		p.Version = nil
	case c.err != nil:
		p.Diagnostics = append(p.Diagnostics, a.diagnostic(analysis.Diagnostic{Message: "this could not be checked: " + c.err.Error()}))
	default:
		for _, d := range c.report.Diagnostics {
			p.Diagnostics = append(p.Diagnostics, a.diagnostic(d))
		}
	}
	return p
}
