"""The manifests in deploy/kubernetes: rendered by kubectl, and their pods played by processes on loopback."""
import base64
import contextlib
import json
import os
import shutil
import subprocess

import pytest
import yaml

from admin_support import POLICY, listing
from harness import HOME, NSSAI, ROOT, TARGET, TIMEOUT, VISITED, Network, Site, run_sepp, wait_until
from harness.postgres import PROGRAMS, Postgres
from harness.process import TOKEN, split_address

pytestmark = pytest.mark.skipif(not shutil.which("kubectl"), reason="kubectl is not installed")


class Cluster:
    """Follows the manual: copies the folder, puts the secrets' files in it, and renders both parts."""

    def __init__(self, world, store="postgresql://sepp@db.example.org/sepp"):
        self.world, self.home = world, Network(world, "home", HOME)
        folder = shutil.copytree(ROOT / "deploy/kubernetes", world.folder / "manifests")
        secrets = folder / "secrets"
        authority = world.authority("visited-ca")
        self.sites = [Site(world, "visited", VISITED, f"sepp-{number}", authority) for number in (0, 1)]
        for number, site in enumerate(self.sites):
            shutil.copy(site.identity.cert, secrets / f"sepp-{number}.crt")
            shutil.copy(site.identity.key, secrets / f"sepp-{number}.key")
        shutil.copy(self.home.ca.cert, secrets / "home-ca.crt")
        (secrets / "admin.token").write_text(TOKEN)
        (secrets / "store.uri").write_text(store)
        self.objects = self.render(folder) + self.render(secrets)
        [self.stateful_set] = self.all("StatefulSet")
        self.template = self.stateful_set["spec"]["template"]
        [self.container] = self.template["spec"]["containers"]
        self.pods = [f"sepp-{number}" for number in range(self.stateful_set["spec"]["replicas"])]

    def render(self, folder):
        # Some builds of kubectl first ask their cluster for its version, so name one that is ours and closed.
        settings = self.world.folder / "kubeconfig"
        settings.write_text(json.dumps({
            "clusters": [{"name": "none", "cluster": {"server": f"http://127.0.0.1:{self.world.port()}"}}],
            "contexts": [{"name": "none", "context": {"cluster": "none"}}], "current-context": "none"}))
        result = subprocess.run(["kubectl", "kustomize", folder], env={**os.environ, "KUBECONFIG": str(settings)},
                                capture_output=True, text=True, timeout=4 * TIMEOUT)
        assert result.returncode == 0, result.stderr
        return list(yaml.safe_load_all(result.stdout))

    def all(self, kind):
        return [each for each in self.objects if each["kind"] == kind]

    def data(self, kind, name):
        [data] = [each["data"] for each in self.all(kind) if each["metadata"]["name"] == name]
        return {key: base64.b64decode(value).decode() if kind == "Secret" else value for key, value in data.items()}

    def environment(self, pod):
        def value(source):
            if source.get("fieldRef") == {"fieldPath": "metadata.name"}:
                return pod
            return self.data("Secret", source["secretKeyRef"]["name"])[source["secretKeyRef"]["key"]]
        return {entry["name"]: value(entry["valueFrom"]) for entry in self.container["env"]}

    def mount_configuration(self, folder):
        """Fills `folder` as the kubelet fills the volume that the container's arguments point into."""
        place, name = os.path.split(self.container["args"][-1])
        [mount] = [each for each in self.container["volumeMounts"] if each["mountPath"] == place]
        [volume] = [each for each in self.template["spec"]["volumes"] if each["name"] == mount["name"]]
        (folder / "..data").mkdir(parents=True)
        for source in volume["projected"]["sources"]:
            [(kind, reference)] = source.items()
            for key, text in self.data(kind[0].upper() + kind[1:], reference["name"]).items():
                (folder / "..data" / key).write_text(text)
                (folder / key).unlink(missing_ok=True)
                (folder / key).symlink_to(f"..data/{key}")
        return folder / name

    def selected(self, selector):
        labels = self.template["metadata"]["labels"]
        return [pod for pod in self.pods
                if selector.items() <= {**labels, "statefulset.kubernetes.io/pod-name": pod}.items()]

    def start_pod(self, pod):
        """Only addresses and the state's folder differ from the manifests."""
        sepp = self.world.sepp(pod, {})
        sepp.config.update(yaml.safe_load(self.mount_configuration(sepp.folder).read_text()), state_dir="state",
                           hosts={self.home.fqdn: f"127.0.0.1:{self.home.n32_port}"})
        for section in "sbi", "n32", "admin":
            sepp.config[section]["listen"] = f"127.0.0.1:{self.world.port()}"
        sepp.env = self.environment(pod)
        return sepp.start()


@pytest.fixture
def cluster(world):
    return Cluster(world)


def test_the_configuration_passes_the_check_in_each_replica(cluster, tmp_path):
    path = cluster.mount_configuration(tmp_path / "volume")
    assert len(cluster.pods) == 2
    for pod in cluster.pods:
        result = run_sepp("check", "-c", path, env=cluster.environment(pod))
        assert (result.returncode, result.stderr) == (0, "")
    assert "sepp-2.crt" in run_sepp("check", "-c", path, env=cluster.environment("sepp-2")).stderr


def test_ports_selectors_and_volumes_fit_together(cluster, tmp_path):
    config = yaml.safe_load(cluster.mount_configuration(tmp_path / "volume").read_text())
    ports = {port["name"]: port["containerPort"] for port in cluster.container["ports"]}
    assert ports == {section: split_address(config[section]["listen"])[1] for section in ("sbi", "n32", "admin")}
    reached = [(port["targetPort"], cluster.selected(service["spec"]["selector"]))
               for service in cluster.all("Service") for port in service["spec"]["ports"]]
    assert sorted(reached) == [("admin", cluster.pods), *(("n32", [pod]) for pod in cluster.pods),
                               ("sbi", cluster.pods)]

    [budget], [policy] = cluster.all("PodDisruptionBudget"), cluster.all("NetworkPolicy")
    for selector in cluster.stateful_set["spec"]["selector"], budget["spec"]["selector"], policy["spec"]["podSelector"]:
        assert cluster.selected(selector["matchLabels"]) == cluster.pods
    assert sorted(port["port"] for rule in policy["spec"]["ingress"] if rule["from"]
                  for port in rule["ports"]) == sorted(ports)

    [claim] = cluster.stateful_set["spec"]["volumeClaimTemplates"]
    assert {"name": claim["metadata"]["name"], "mountPath": config["state_dir"]} in cluster.container["volumeMounts"]
    user = cluster.template["spec"]["securityContext"]
    assert f"\nUSER {user['runAsUser']}:{user['fsGroup']}\n" in (ROOT / "deploy/Containerfile").read_text()


def test_the_image_has_the_version_of_this_checkout(cluster):
    assert cluster.container["image"].endswith(":" + run_sepp("--version").stdout.split()[1])


@pytest.fixture
def store(world):
    if not PROGRAMS:
        pytest.skip("PostgreSQL's server is not installed")
    with contextlib.closing(Postgres(world.port())) as postgres:
        postgres.start()
        yield postgres.new_database()


def test_each_replica_has_its_own_context_and_they_share_policies(world, store):
    cluster = Cluster(world, store)
    home, replicas = cluster.home, [cluster.start_pod(pod) for pod in cluster.pods]
    home.add_partner(cluster.sites[0], 0, fqdn=None, n32c=None,
                     instances=[{"fqdn": site.fqdn} for site in cluster.sites])
    for site, sepp in zip(cluster.sites, replicas):
        home.config["hosts"][site.fqdn] = sepp.config["n32"]["listen"]
    home.sepp.start()
    wait_until(lambda: [each["state"] for each in home.sepp.peers()["visited"]["instances"]] == ["established"] * 2)

    for sepp in replicas:
        for probe in "startupProbe", "readinessProbe", "livenessProbe":
            request = cluster.container[probe]["httpGet"]
            assert request["port"] == "admin"
            assert sepp.admin.get(request["path"], headers={"authorization": None}).status == 200
        assert world.client(sepp.address("sbi")).get(NSSAI, headers={TARGET: home.api_root()}).status == 200
    assert replicas[0].admin.put("/v1/policies/notes", body=POLICY).status == 201
    wait_until(lambda: "notes" in listing(replicas[1]))
