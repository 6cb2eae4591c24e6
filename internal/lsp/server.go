// Package lsp speaks the Language Server Protocol. It keeps the open documents, and converts
// between the protocol's messages and package analysis, which has all knowledge of the language.
package lsp

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"sync"
	"time"

	"github.com/sourcegraph/jsonrpc2"
)

// patience bounds the work on one check or request.
const patience = 10 * time.Second

// A phase is how far a session has got.
type phase uint8

const (
	starting phase = iota
	running
	shutDown
)

// A server is one session. Messages are handled in order on one goroutine, which never waits for a
// script to be compiled: each check and each request about a document has a goroutine of its own.
type server struct {
	log      *log.Logger
	patience time.Duration
	flags    Settings

	// These belong to the goroutine that handles messages.
	conn         *jsonrpc2.Conn
	root         string
	capabilities clientCapabilities
	settings     Settings
	documents    map[uri]*check
	requests     sync.WaitGroup

	mu      sync.Mutex
	phase   phase
	cancels map[jsonrpc2.ID]context.CancelFunc // of the requests that are not answered yet
}

// Serve runs a session until the client leaves or ctx ends. The client's settings override the
// given ones. It reports whether the client asked it to shut down first.
func Serve(ctx context.Context, in io.Reader, out, logTo io.Writer, flags Settings) (orderly bool) {
	return newServer(logTo, flags).serve(ctx, in, out)
}

func newServer(logTo io.Writer, flags Settings) *server {
	return &server{
		log: log.New(logTo, "grail lsp: ", 0), patience: patience, flags: flags,
		documents: map[uri]*check{}, cancels: map[jsonrpc2.ID]context.CancelFunc{},
	}
}

func (s *server) serve(ctx context.Context, in io.Reader, out io.Writer) bool {
	messages := &stream{in: bufio.NewReader(in), out: out}
	conn := jsonrpc2.NewConn(ctx, messages, s, jsonrpc2.SetLogger(s.log))
	if <-conn.DisconnectNotify(); ctx.Err() == nil { // an interrupt does not wait for a client that reads nothing
		messages.Close()
	}
	return s.currentPhase() == shutDown
}

func (s *server) currentPhase() phase {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.phase
}

func (s *server) enter(p phase) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.phase = p
}

// Handle implements [jsonrpc2.Handler].
func (s *server) Handle(ctx context.Context, conn *jsonrpc2.Conn, r *jsonrpc2.Request) {
	s.conn = conn
	switch phase := s.currentPhase(); {
	case ctx.Err() != nil: // the session is over
	case r.Method == "exit":
		conn.Close()
	case r.Notif:
		if notify, ok := notifications[r.Method]; ok && phase == running {
			if err := notify(s, ctx, r); err != nil {
				s.log.Printf("%s: %v", r.Method, err)
			}
		}
	case phase == starting && r.Method == "initialize":
		s.initialize(ctx, r)
	case phase == starting:
		refuse(ctx, conn, r, codeServerNotInitialized, "the first request must be initialize")
	case phase == shutDown:
		refuse(ctx, conn, r, jsonrpc2.CodeInvalidRequest, "the server has been shut down")
	case r.Method == "initialize":
		refuse(ctx, conn, r, jsonrpc2.CodeInvalidRequest, "the server has been initialized already")
	case r.Method == "shutdown":
		s.requests.Wait()
		s.enter(shutDown)
		conn.Reply(ctx, r.ID, nil)
	case features[r.Method] != nil:
		features[r.Method](s, ctx, r)
	default:
		refuse(ctx, conn, r, jsonrpc2.CodeMethodNotFound, "there is no method "+r.Method)
	}
}

// refuse answers with an error. Like every write, it can fail only if the client has gone, which
// the next read finds out.
func refuse(ctx context.Context, conn *jsonrpc2.Conn, r *jsonrpc2.Request, code int64, message string) {
	conn.ReplyWithError(ctx, r.ID, &jsonrpc2.Error{Code: code, Message: message})
}

func decode[P any](r *jsonrpc2.Request) (params P, err error) {
	if r.Params == nil {
		return params, errors.New("the parameters are missing")
	}
	err = json.Unmarshal(*r.Params, &params)
	return params, err
}

// decodeLoosely passes over members of the wrong type. Settings are free in form, and clients in
// Lua send an empty array for an empty object.
func decodeLoosely[P any](r *jsonrpc2.Request) (P, error) {
	params, err := decode[P](r)
	if wrong := (*json.UnmarshalTypeError)(nil); errors.As(err, &wrong) && wrong.Field != "" {
		err = nil
	}
	return params, err
}

func (s *server) initialize(ctx context.Context, r *jsonrpc2.Request) {
	p, err := decodeLoosely[initializeParams](r)
	if err != nil {
		refuse(ctx, s.conn, r, jsonrpc2.CodeInvalidParams, err.Error())
		return
	}
	if s.root = p.RootURI.path(); len(p.WorkspaceFolders) > 0 {
		s.root = p.WorkspaceFolders[0].URI.path()
	}
	s.capabilities, s.settings = p.Capabilities, p.InitializationOptions.apply(Settings{})
	s.enter(running)
	s.conn.Reply(ctx, r.ID, initializeResult{ServerInfo: serverInfo{"grail"}, Capabilities: serverCapabilities{
		PositionEncoding: "utf-16",
		TextDocumentSync: textDocumentSyncOptions{OpenClose: true, Change: syncFull, Save: true},
		HoverProvider:    true, DefinitionProvider: true, DocumentFormattingProvider: true,
		InlayHintProvider: true, CodeActionProvider: true,
		CompletionProvider: completionOptions{TriggerCharacters: []string{".", "@", "#"}},
	}})
}
