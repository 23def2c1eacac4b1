import secrets

import pytest
import trustme

import permopt
from permopt import TLS, Status


@pytest.fixture
def pem(tmp_path):
    """The files of an authority, and of the server's and a client's certificates from it."""
    authority = trustme.CA()
    blobs = {"ca": authority.cert_pem}
    for owner, name in ("server", "127.0.0.1"), ("client", "client.test"):
        issued = authority.issue_cert(name, common_name=owner)
        blobs |= {owner: issued.cert_chain_pems[0], f"{owner}.key": issued.private_key_pem}
    for name, blob in blobs.items():
        blob.write_to_path(tmp_path / name)
    return {name: tmp_path / name for name in blobs}


def solve(server, problem, **settings):
    with permopt.Client(server.address, **settings) as client:
        return client.solve(problem).status


def test_tls_and_tokens(serve, pem, deck):
    first, second, tls = secrets.token_hex(), secrets.token_hex(), TLS(ca=pem["ca"])
    server = serve(f"--tls-cert={pem['server']}", f"--tls-key={pem['server.key']}", f"--tokens=a={first},b={second}")
    assert solve(server, deck, tls=tls, token=first) is Status.OPTIMAL
    for token in None, "wrong":
        with pytest.raises(permopt.DeniedError):
            solve(server, deck, tls=tls, token=token)
    for untrusting in False, True:
        with pytest.raises(permopt.UnavailableError):
            solve(server, deck, tls=untrusting, token=first)

    with permopt.Client(server.address, tls=tls, token=first) as owner:
        job = owner.submit(deck)
        assert job.result().status is Status.OPTIMAL
    with permopt.Client(server.address, tls=tls, token=second) as other, pytest.raises(permopt.NotFoundError):
        other.job(job.id).info()


def test_mutual_tls(serve, pem, deck):
    server = serve(f"--tls-cert={pem['server']}", f"--tls-key={pem['server.key']}", f"--tls-client-ca={pem['ca']}")
    assert solve(server, deck, tls=TLS(pem["ca"], pem["client"], pem["client.key"])) is Status.OPTIMAL
    with pytest.raises(permopt.UnavailableError):
        solve(server, deck, tls=TLS(pem["ca"]))


def test_a_request_past_the_limit(serve):
    with pytest.raises(permopt.BusyError):
        solve(serve("--max-message=1kB"), permopt.Problem.permutations(range(1000)))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"token": "from a file\n"}, "line break"),
        ({"tls": TLS(certificate="client.pem")}, "go together"),
        ({"tls": "ca.pem"}, "TLS"),
        ({"address": "127.0.0.1:1,"}, "not an address"),
    ],
)
def test_mistaken_settings(settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        permopt.Client(**settings)
