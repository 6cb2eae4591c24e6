package interop

import (
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/grail-lang/grail"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

func declarePod(t *testing.T) (grail.Input[corev1.Pod], *grail.Policy) {
	// The manual begins.
	pod := grail.NewInput[corev1.Pod]("pod", grail.Low)
	quantities := grail.Convert(func(q resource.Quantity) (grail.Decimal, error) {
		return grail.Decimal(q.AsDec().String()), nil
	}, nil)
	policy, err := grail.NewPolicy(grail.StandardTypes(), quantities, pod)
	// The manual ends.
	return pod, must(policy, err)(t)
}

func samplePod() corev1.Pod {
	limits := func(cpu, memory string) corev1.ResourceRequirements {
		return corev1.ResourceRequirements{Limits: corev1.ResourceList{
			corev1.ResourceCPU: resource.MustParse(cpu), corev1.ResourceMemory: resource.MustParse(memory),
		}}
	}
	// The pod starts after it is created, though as text its start comes first.
	created := metav1.NewTime(time.Date(2024, 5, 15, 18, 0, 0, 0, time.FixedZone("", 9*60*60)))
	started := metav1.NewTime(time.Date(2024, 5, 15, 9, 0, 30, 0, time.UTC))
	probe := func(port intstr.IntOrString) *corev1.Probe {
		return &corev1.Probe{ProbeHandler: corev1.ProbeHandler{HTTPGet: &corev1.HTTPGetAction{Port: port}}}
	}
	return corev1.Pod{
		TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "Pod"},
		ObjectMeta: metav1.ObjectMeta{
			Name: "shop", Labels: map[string]string{"app": "shop"}, CreationTimestamp: created,
			ManagedFields: []metav1.ManagedFieldsEntry{{FieldsV1: metav1.NewFieldsV1(`{"f:spec":{}}`)}},
		},
		Spec: corev1.PodSpec{
			Containers: []corev1.Container{
				{Name: "web", Resources: limits("100m", "1Gi"), LivenessProbe: probe(intstr.FromInt32(8080))},
				{Name: "cache", Resources: limits("0.2", "1G"), LivenessProbe: probe(intstr.FromString("http"))},
			},
			Overhead: corev1.ResourceList{
				"large": resource.MustParse("9007199254740993"), "small": resource.MustParse("1n"),
			},
			Volumes: []corev1.Volume{{Name: "scratch", VolumeSource: corev1.VolumeSource{
				EmptyDir: &corev1.EmptyDirVolumeSource{SizeLimit: new(resource.MustParse("1.5Ki"))},
			}}},
		},
		Status: corev1.PodStatus{
			Phase: corev1.PodRunning, StartTime: &started,
			Conditions: []corev1.PodCondition{
				{Type: corev1.PodReady, LastTransitionTime: started},
				{Type: corev1.PodScheduled, LastTransitionTime: created},
			},
		},
	}
}

func TestPod(t *testing.T) {
	const helpers = `let limits name = List.filter_map (fun c -> Map.get name c.resources.limits) pod.spec.containers
		let overhead name = Map.get name pod.spec.overhead ?? 0d
		let started = pod.status.startTime ?? fail "not started" in `
	pod, policy := declarePod(t)
	fromJSON := must(policy.BindJSON(must(json.Marshal(map[string]any{"pod": samplePod()}))(t)))(t)
	for _, c := range []struct{ name, src, want string }{
		{"embedded structs", `[pod.kind, pod.metadata.name, pod.status.phase]`, `["Pod", "shop", "Running"]`},
		{"labels", `Map.get "app" pod.metadata.labels`, `some "shop"`},
		{"fields that JSON omits", `{node = pod.spec.nodeName, host = pod.spec.hostNetwork}`, `{host = false, node = ""}`},
		{"an exact sum", `List.sum (limits "cpu") == 0.3d`, `true`},
		{"binary and decimal suffixes", `limits "memory"`, `[1073741824d, 1000000000d]`},
		{"more digits than a Float", `overhead "large" > 9007199254740992d`, `true`},
		{"the least quantity", `overhead "small"`, `0.000000001d`},
		{
			"an optional quantity",
			`List.map (fun v -> Option.and_then (fun d -> d.sizeLimit) v.emptyDir == some 1536d) pod.spec.volumes`, `[true]`,
		},
		{"times in two zones", `pod.metadata.creationTimestamp < started`, `true`},
		{"a duration", `Time.diff started pod.metadata.creationTimestamp / Duration.second`, `30`},
		{
			"sorting by time",
			`pod.status.conditions |> List.sort_by (fun c -> c.lastTransitionTime) |> List.map (fun c -> c.type)`,
			`["PodScheduled", "Ready"]`,
		},
		{"a nil time", `Option.is_some pod.metadata.deletionTimestamp`, `false`},
		{"a zero time", `List.map (fun c -> (Time.parts c.lastProbeTime).year) pod.status.conditions`, `[1, 1]`},
		{
			"a number or a name",
			`pod.spec.containers |> List.filter_map (fun c -> c.livenessProbe) |> List.filter_map (fun p -> p.httpGet)
				|> List.map (fun get -> Json.kind get.port)`,
			`["number", "string"]`,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := run(t, policy, helpers+c.src, pod.Bind(samplePod())); got != c.want {
				t.Errorf("Bind gives %s, want %s", got, c.want)
			}
			if got := run(t, policy, helpers+c.src, fromJSON...); got != c.want {
				t.Errorf("BindJSON gives %s, want %s", got, c.want)
			}
		})
	}
}

func TestWholePodFromJSON(t *testing.T) {
	pod, policy := declarePod(t)
	for _, p := range []corev1.Pod{{}, samplePod()} {
		data := must(json.Marshal(map[string]any{"pod": p}))(t)
		// Kubernetes writes times in UTC and quantities in their shortest form, so it is the
		// decoded pod that has the same zones and places.
		var decoded struct{ Pod corev1.Pod }
		if err := json.Unmarshal(data, &decoded); err != nil {
			t.Fatal(err)
		}
		want := run(t, policy, `pod`, pod.Bind(decoded.Pod))
		if got := run(t, policy, `pod`, must(policy.BindJSON(data))(t)...); got != want {
			t.Errorf("BindJSON gives\n%s\nbut Bind gives\n%s", got, want)
		}
	}
}

func TestQuantitiesAndTimesAreNotText(t *testing.T) {
	_, policy := declarePod(t)
	for _, src := range []string{
		`Map.get "cpu" pod.spec.overhead == some "100m"`,
		`pod.metadata.creationTimestamp < "2024-05-15T10:00:00Z"`,
	} {
		if _, err := grail.Compile(src, grail.WithPolicy(policy)); !errors.Is(err, grail.ErrType) {
			t.Errorf("%s: got %v, want a type error", src, err)
		}
	}
}

func TestPodPolicyFile(t *testing.T) {
	_, policy := declarePod(t)
	checkPolicyFile(t, policy, `pod`)
}
