package check

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/cli"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
	"sigs.k8s.io/yaml"
)

// checkSetting fails for a variable of permopt that no flag of serve reads.
func checkSetting(t *testing.T, variable string) {
	t.Helper()
	var source []byte
	paths, _ := filepath.Glob("../../cmd/permopt/internal/servecmd/*.go") // fails only for a malformed pattern
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		source = append(source, content...)
	}
	name, ours := strings.CutPrefix(variable, "PERMOPT_")
	if flag := strings.ReplaceAll(strings.ToLower(name), "_", "-"); ours && !strings.Contains(string(source), `, "`+flag+`", `) {
		t.Errorf("%s: serve has no flag --%s", variable, flag)
	}
}

var reference = regexp.MustCompile(`\$\((\w+)\)`)

func checkPod(t *testing.T, name string, pod core.PodTemplateSpec, selector map[string]string) {
	if pod.Labels["app"] != name || selector["app"] != name || len(pod.Spec.Containers) != 1 {
		t.Fatalf("%s: labels %v, selector %v, %d containers", name, pod.Labels, selector, len(pod.Spec.Containers))
	}
	c := pod.Spec.Containers[0]
	if c.Image == "" || c.ReadinessProbe == nil || c.LivenessProbe == nil || c.Resources.Limits.Memory().IsZero() || !*pod.Spec.SecurityContext.RunAsNonRoot {
		t.Errorf("%s lacks an image, a probe or a memory limit, or runs as root", name)
	}
	var defined []string
	for _, variable := range c.Env {
		checkSetting(t, variable.Name)
		for _, used := range reference.FindAllStringSubmatch(variable.Value, -1) {
			if !slices.Contains(defined, used[1]) {
				t.Errorf("%s: %s uses %s before it is set", name, variable.Name, used[1])
			}
		}
		defined = append(defined, variable.Name)
	}
}

func TestKubernetes(t *testing.T) {
	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), "..")
	if err != nil {
		t.Fatal(err)
	}
	var pods, selected, opened, targeted, headless []string
	for _, resource := range resources.Resources() {
		object := map[string]any{
			"apps/v1 Deployment": &apps.Deployment{}, "apps/v1 StatefulSet": &apps.StatefulSet{},
			"v1 Service": &core.Service{}, "v1 ConfigMap": &core.ConfigMap{}, "policy/v1 PodDisruptionBudget": &policy.PodDisruptionBudget{},
		}[resource.GetApiVersion()+" "+resource.GetKind()]
		if err := yaml.UnmarshalStrict([]byte(resource.MustYaml()), object); err != nil || object == nil {
			t.Fatalf("%s: %v", resource.CurId(), err)
		}
		switch o := object.(type) {
		case *apps.Deployment:
			checkPod(t, o.Name, o.Spec.Template, o.Spec.Selector.MatchLabels)
			pods = append(pods, o.Name)
			for _, port := range o.Spec.Template.Spec.Containers[0].Ports {
				opened = append(opened, o.Name+" "+port.Name)
			}
		case *apps.StatefulSet:
			checkPod(t, o.Name, o.Spec.Template, o.Spec.Selector.MatchLabels)
			pods = append(pods, o.Name)
		case *core.Service:
			selected = append(selected, o.Spec.Selector["app"])
			if o.Spec.ClusterIP == core.ClusterIPNone {
				headless = append(headless, o.Name)
			}
			for _, port := range o.Spec.Ports {
				if o.Name == "permopt" {
					targeted = append(targeted, o.Spec.Selector["app"]+" "+port.TargetPort.String())
				}
			}
		case *policy.PodDisruptionBudget:
			selected = append(selected, o.Spec.Selector.MatchLabels["app"])
		}
	}
	if len(pods) != 3 || slices.ContainsFunc(selected, func(app string) bool { return !slices.Contains(pods, app) }) {
		t.Errorf("the pods are %q, and the selectors name %q", pods, selected)
	}
	if !slices.Contains(headless, "permopt-grpc") { // one address would pin each client to one pod
		t.Errorf("the headless Services are %q", headless)
	}
	for _, port := range []string{"permopt-api grpc", "permopt-api http"} {
		if !slices.Contains(opened, port) || !slices.Contains(targeted, port) {
			t.Errorf("%s: the pods open %q, and the Service leads to %q", port, opened, targeted)
		}
	}
}

func TestCompose(t *testing.T) {
	options, err := cli.NewProjectOptions([]string{"../compose.yaml"}, cli.WithEnv([]string{"NATS_PASSWORD=word", "PERMOPT_TOKENS=me=token"}))
	if err != nil {
		t.Fatal(err)
	}
	project, err := options.LoadProject(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for name, service := range project.Services {
		for variable := range service.Environment {
			checkSetting(t, variable)
		}
		if own := service.Environment["NATS_NAME"]; strings.HasPrefix(name, "nats") && (own == nil || *own != name || len(service.Volumes) != 2) {
			t.Errorf("%s lacks its name or a volume", name)
		}
	}
	if len(project.Services) != 5 {
		t.Errorf("the services are %q", project.ServiceNames())
	}
}
