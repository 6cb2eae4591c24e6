package main

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/grail-lang/grail"
)

// A Customer is what rules compute on.
type Customer struct {
	Name   string `grail:"name,label=pii"`
	Age    int    `grail:"age,label=pii"`
	Plan   string `grail:"plan"`
	Orders int    `grail:"orders"`
}

// An Order is the argument of on_order. Scripts see a Decimal and a Time in it.
type Order struct {
	SKU    string      `json:"sku"`
	Total  json.Number `json:"total"`
	Placed time.Time   `json:"placed"`
}

// A Refund is the argument of on_refund.
type Refund struct {
	SKU    string      `json:"sku"`
	Amount json.Number `json:"amount"`
}

// A Verdict is what an entry has to return. Scripts see #allow | #deny String.
type Verdict interface{ isVerdict() }

type (
	// Allow lets an order or a refund go ahead.
	Allow struct{}
	// Deny stops one, and is the reason.
	Deny string
)

func (Allow) isVerdict() {}
func (Deny) isVerdict()  {}

var verdicts = grail.Union[Verdict](grail.Case[Allow]("allow"), grail.Case[Deny]("deny"))

// A Decision is an answer as a record, which has no place for the reason of a denial.
//
// Deprecated: Entries return a [Verdict].
type Decision struct {
	Allow bool `json:"allow"`
}

var (
	customer = grail.NewInput[Customer]("customer", grail.Low)
	notify   = grail.NewOutput[string]("notify", grail.Low) // goes back to the tenant
	audit    = grail.NewOutput[string]("audit", "pii")      // stays with us
	totals   = grail.NewState[Totals]("totals", grail.Low)  // so no personal data reaches the disk
	onOrder  = grail.NewEntry[Order, Verdict]("on_order", grail.Low)
	onRefund = grail.NewEntry[Refund, Verdict]("on_refund", grail.Low)
)

// Every tenant can read these.
//
//go:embed lib/*.grail
var modules embed.FS

const (
	maxRule        = 64 << 10
	maxBody        = 4 << 10
	maxTenants     = 1000
	runsPerMinute  = 60 // each run can reveal one bit, by whether it succeeds
	compileTimeout = time.Second
	runTimeout     = 200 * time.Millisecond

	failed      = "the rule failed; try it with grail run on data of your own"
	badBody     = "the body is too long, or is not the JSON that the entry takes"
	unavailable = "the state is unavailable"
)

// The machine's clearance is low, which is what tenants may see. Atomic stops a rule
// from counting up to a secret with notify.
var machine = grail.Machine{Atomic: true, Limits: grail.Limits{Steps: 5_000_000, Memory: 8 << 20}}

var compileLimits = grail.WithCompileLimits(grail.CompileLimits{Source: maxRule, Memory: 64 << 20})

type service struct {
	policy    *grail.Policy
	customers map[string]Customer
	folder    string
	audit     grail.Binding

	mu      sync.Mutex
	tenants map[stateFile]*tenant
}

type tenant struct {
	mu     sync.Mutex // held for a whole run, so that runs take turns
	rule   *grail.Program
	minute time.Time // when the count of runs began
	runs   int
}

func newService(customers map[string]Customer, folder string, auditLog io.Writer) (*service, error) {
	policy, err := grail.NewPolicy(grail.Tags("pii"), grail.StandardTypes(), boundedTotals, verdicts,
		customer, notify, audit, totals, onOrder, onRefund)
	if err != nil {
		return nil, err
	}
	return &service{
		policy: policy, customers: customers, folder: folder,
		audit:   audit.Bind(grail.ToWriter[string](auditLog)),
		tenants: map[stateFile]*tenant{},
	}, os.MkdirAll(folder, 0o700)
}

func (s *service) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("PUT /tenants/{tenant}/rule", s.upload)
	mux.HandleFunc("POST /tenants/{tenant}/customers/{id}/run", func(w http.ResponseWriter, r *http.Request) {
		s.run(w, r, "")
	})
	mux.HandleFunc("POST /tenants/{tenant}/customers/{id}/orders", call(s, "on_order", onOrder))
	mux.HandleFunc("POST /tenants/{tenant}/customers/{id}/refunds", call(s, "on_refund", onRefund))
	mux.HandleFunc("GET /policy", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, s.policy.String()) // a client that has gone needs no answer
	})
	return mux
}

func (s *service) upload(w http.ResponseWriter, r *http.Request) {
	src, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRule))
	if err != nil {
		http.Error(w, "the rule is too long, or did not arrive", http.StatusRequestEntityTooLarge)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), compileTimeout)
	defer cancel()
	rule, err := grail.CompileContext(ctx, string(src),
		grail.WithName("rule"), grail.WithPolicy(s.policy), grail.WithModules(modules), compileLimits)
	if err != nil { // no data has been near it, so it is safe to show
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		return
	}
	file := fileOf(s.folder, r.PathValue("tenant"))
	s.mu.Lock()
	if s.tenants[file] == nil && len(s.tenants) < maxTenants {
		s.tenants[file] = &tenant{rule: rule}
	}
	t := s.tenants[file]
	s.mu.Unlock()
	if t == nil {
		http.Error(w, "there are too many tenants", http.StatusInsufficientStorage)
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.rule = rule
	w.WriteHeader(http.StatusNoContent)
}

// call returns the handler that calls an entry with the body of the request.
func call[A any](s *service, name string, entry grail.Entry[A, Verdict]) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var argument A
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
		if err != nil || json.Unmarshal(body, &argument) != nil {
			http.Error(w, badBody, http.StatusBadRequest)
			return
		}
		s.run(w, r, name, entry.Call(argument))
	}
}

// run runs a tenant's rule. If entry is not empty, the bindings have the call of it.
func (s *service) run(w http.ResponseWriter, r *http.Request, entry string, bindings ...grail.Binding) {
	file := fileOf(s.folder, r.PathValue("tenant"))
	s.mu.Lock()
	t := s.tenants[file]
	s.mu.Unlock()
	record, known := s.customers[r.PathValue("id")]
	if t == nil || !known {
		http.NotFound(w, r)
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if entry != "" && !slices.ContainsFunc(t.rule.Uses(), func(u grail.Use) bool { return u.Name == entry }) {
		http.Error(w, "the rule does not define "+entry, http.StatusNotFound)
		return
	}
	if time.Since(t.minute) >= time.Minute {
		t.minute, t.runs = time.Now(), 0
	}
	if t.runs++; t.runs > runsPerMinute {
		http.Error(w, "too many runs", http.StatusTooManyRequests)
		return
	}
	before, err := file.load()
	if err != nil {
		stateFailed(w, r, err)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), runTimeout)
	defer cancel()

	var reply struct {
		Result   grail.Result `json:"result"`
		Messages []string     `json:"messages"`
	}
	after := before // a run that succeeds puts a new map here
	bindings = append(bindings, customer.Bind(record), totals.Bind(&after), s.audit,
		notify.Bind(func(_ context.Context, message string) error {
			reply.Messages = append(reply.Messages, message)
			return nil
		}))
	reply.Result, err = machine.Run(ctx, t.rule, bindings...)
	if errors.Is(err, grail.ErrDelivery) {
		// The audit log failed, which is our trouble. A secret may have decided whether
		// it was written to, so the tenant has to see a success, in its state too.
		slog.ErrorContext(ctx, "an output was lost", "tenant", r.PathValue("tenant"))
	} else if err != nil {
		// One status and one text for every failure: even its kind can depend on a secret.
		http.Error(w, failed, http.StatusUnprocessableEntity)
		return
	}
	if !maps.Equal(before, after) {
		if err := file.save(after); err != nil {
			stateFailed(w, r, err)
			return
		}
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(reply) // a client that has gone needs no answer
}

func stateFailed(w http.ResponseWriter, r *http.Request, err error) {
	slog.ErrorContext(r.Context(), unavailable, "tenant", r.PathValue("tenant"), "error", err)
	http.Error(w, unavailable, http.StatusInternalServerError)
}
