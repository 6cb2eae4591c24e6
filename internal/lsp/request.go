package lsp

import (
	"context"
	"errors"

	"github.com/grail-lang/grail/internal/analysis"
	"github.com/sourcegraph/jsonrpc2"
)

// This file runs requests about a document.

type feature func(*server, context.Context, *jsonrpc2.Request)

// An answer has what it takes to make one: the document as it was when the request came, and
// what checking that found.
type answer struct {
	*check
	report *analysis.Report
	client clientCapabilities
}

// requested makes a feature of a function. The result for a document that is not open is null.
func requested[R any](compute func(answer, context.Context, documentParams) (R, error)) feature {
	return func(s *server, session context.Context, r *jsonrpc2.Request) {
		conn, client := s.conn, s.capabilities
		p, err := decode[documentParams](r)
		if err == nil && p.TextDocument.URI == "" {
			err = errors.New("the request names no document")
		}
		if err != nil {
			refuse(session, conn, r, jsonrpc2.CodeInvalidParams, err.Error())
			return
		}
		c := s.documents[p.TextDocument.URI]
		if c == nil || c.closed {
			conn.Reply(session, r.ID, nil)
			return
		}
		ctx, done := s.track(session, r.ID)
		s.requests.Go(func() {
			defer done()
			result, err := guard(ctx, s.log, func() (none R, _ error) {
				report, err := s.await(ctx, c)
				if err != nil {
					return none, err
				}
				return compute(answer{c, report, client}, ctx, p)
			})
			switch {
			case errors.Is(ctx.Err(), context.Canceled):
				refuse(session, conn, r, codeRequestCancelled, "the request was cancelled")
			case ctx.Err() != nil:
				refuse(session, conn, r, codeRequestFailed, "the request takes too long")
			case errors.Is(err, errBug):
				refuse(session, conn, r, jsonrpc2.CodeInternalError, err.Error())
			case err != nil:
				refuse(session, conn, r, codeRequestFailed, err.Error())
			default:
				conn.Reply(session, r.ID, result)
			}
		})
	}
}

// await returns the report of a check. If a later edit has stopped that, it makes its own, since
// the request is still about this version.
func (s *server) await(ctx context.Context, c *check) (*analysis.Report, error) {
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-c.done:
	}
	if errors.Is(c.err, context.Canceled) {
		return s.run(ctx, c)
	}
	return c.report, c.err
}

// track returns the context of a request, which the client can end until done is called.
func (s *server) track(session context.Context, id jsonrpc2.ID) (ctx context.Context, done func()) {
	ctx, cancel := context.WithTimeout(session, s.patience)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancels[id] = cancel
	return ctx, func() {
		cancel()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.cancels, id)
	}
}

func (s *server) cancel(_ context.Context, p cancelParams) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cancel, ok := s.cancels[p.ID]; ok {
		cancel()
	}
	return nil
}
