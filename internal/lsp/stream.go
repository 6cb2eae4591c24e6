package lsp

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"
	"sync"

	"github.com/sourcegraph/jsonrpc2"
)

// A stream frames messages as the protocol says. The library has one too, but that ends the
// connection at a message that is not JSON, where the protocol wants an error in reply.
type stream struct {
	in *bufio.Reader

	mu  sync.Mutex
	out io.Writer // nil once it is closed
}

// longestMessage leaves room for the longest script, with every character escaped.
const longestMessage = 64 << 20

// A rejection answers a message whose id could not be read.
type rejection struct {
	Version string         `json:"jsonrpc"`
	ID      *jsonrpc2.ID   `json:"id"` // always null
	Error   jsonrpc2.Error `json:"error"`
}

// ReadObject implements [jsonrpc2.ObjectStream]. It fails only if the next message cannot be found.
func (s *stream) ReadObject(message any) error {
	for {
		length, err := s.readHeader()
		if err != nil {
			return err
		}
		body := make([]byte, min(length, longestMessage))
		if _, err := io.ReadFull(s.in, body); err != nil {
			return err
		}
		fault := jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the message is too long"}
		if length > longestMessage {
			if _, err := io.CopyN(io.Discard, s.in, length-longestMessage); err != nil {
				return err
			}
		} else if err := json.Unmarshal(body, message); err == nil {
			return nil
		} else if fault.Message = err.Error(); !json.Valid(body) {
			fault.Code = jsonrpc2.CodeParseError
		}
		reflect.ValueOf(message).Elem().SetZero() // it may have been filled in part
		if err := s.WriteObject(rejection{Version: "2.0", Error: fault}); err != nil {
			return err
		}
	}
}

// readHeader returns the length of the content that follows it.
func (s *stream) readHeader() (int64, error) {
	length := int64(-1)
	for {
		line, err := s.in.ReadSlice('\n')
		if err != nil {
			return 0, err
		}
		switch name, value, _ := strings.Cut(strings.TrimSpace(string(line)), ":"); {
		case name == "" && length < 0:
			return 0, errors.New("a message has no Content-Length")
		case name == "":
			return length, nil
		case strings.EqualFold(name, "Content-Length"):
			if length, err = strconv.ParseInt(strings.TrimSpace(value), 10, 64); err != nil {
				return 0, fmt.Errorf("a message has a bad Content-Length: %w", err)
			}
		}
	}
}

// WriteObject implements [jsonrpc2.ObjectStream].
func (s *stream) WriteObject(message any) error {
	body, err := json.Marshal(message)
	if err != nil {
		return err
	}
	// The library keeps an id unsigned, and the protocol allows a negative one.
	if rest, ok := bytes.CutPrefix(body, []byte(`{"id":`)); ok {
		digits, rest, _ := bytes.Cut(rest, []byte(","))
		if id, err := strconv.ParseUint(string(digits), 10, 64); err == nil && int64(id) < 0 {
			body = fmt.Appendf(nil, `{"id":%d,%s`, int64(id), rest)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.out == nil {
		return jsonrpc2.ErrClosed
	}
	_, err = fmt.Fprintf(s.out, "Content-Length: %d\r\n\r\n%s", len(body), body)
	return err
}

// Close implements [jsonrpc2.ObjectStream]. The reader and the writer belong to the caller, who may
// use the writer again as soon as this returns, though a check is still ending.
func (s *stream) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.out = nil
	return nil
}
