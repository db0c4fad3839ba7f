"""Seeded random messages, end to end: they arrive as sent, and no selected byte is readable on the way."""
import json
import random
import string
import urllib.parse

import pytest

from harness import multipart, request, response
from harness.intact import assert_intact

RULES = [{"field": field, "regex": "tok_([a-z]{12})", "protect": "encrypt"}
         for field in ("path", "query", "header:*", "body")] + [
    {"field": "body", "pointer": "/**/hidden", "protect": "encrypt"},
    {"field": "part:*", "protect": "encrypt"},
]
SCALARS = ["0", "-0", "1.50", "1e3", "1E+400", "9007199254740993", "-12.5e-07", "true", "false", "null", "{}",
           "[]", '""', r'"\u0000\n"', r'"\/\\\""', r'"\ud83d\ude00"', '"é€😀"', r'"{\"a\":1}"', '" a b "']
NAMES = ["a", "b", "list", "0", "12", "01", "", "-", "a/b", "~0", "~", "*", "é", "with space", 'q"', "data"]


class Maker:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.secrets = []

    def secret(self):
        self.secrets.append("".join(self.random.choices(string.ascii_lowercase, k=12)))
        return self.secrets[-1]

    def token(self, escape=None):
        """Text that the regex selects, with some letters spelled by `escape`."""
        return "".join(escape % ord(letter) if escape and self.random.random() < 0.2 else letter
                       for letter in "tok_" + self.secret())

    def join(self, opening, items, closing):
        space = self.random.choice(["", "", " ", "\r\n\t"])
        return opening + space + f"{space},{space}".join(items) + space + closing

    def value(self, depth):
        kind = self.random.random()
        if depth and kind < 0.45:
            return self.join("{", self.members(depth - 1), "}")
        if depth and kind < 0.65:
            return self.join("[", [self.value(depth - 1) for _ in range(self.random.randint(1, 4))], "]")
        return self.random.choice(SCALARS) if kind < 0.9 else '"é %s \\t"' % self.token("\\u%04x")

    def members(self, depth):
        names = self.random.sample(NAMES, self.random.randint(1, 4))
        members = [f"{json.dumps(name, ensure_ascii=False)}: {self.value(depth)}" for name in names]
        if self.random.random() < 0.3:
            shape = self.random.choice(['"%s"', '["%s",1]', '{"x":{"y":"%s"}}'])
            members.append('"hidden":' + shape % self.secret())
        if self.random.random() < 0.1:
            members.append(f'"{self.token()}":1')
        self.random.shuffle(members)
        return members

    def content(self):
        kind = self.random.random()
        if kind < 0.1:
            return None, b""
        if kind < 0.2:
            return self.random.choice(["text/plain", "application/json"]), f"{{ {self.secret()}".encode()
        if kind < 0.4:
            return "multipart/related; boundary=frontier", multipart.write(self.parts(), "frontier")
        return self.random.choice(["application/json", None]), self.value(4).encode()

    def parts(self):
        ids = [f"part{number}" for number in range(self.random.randint(1, 3))]
        references = ['"%s":{"contentId":"%s"}' % (each, each) for each in self.random.sample(ids, len(ids))]
        document = self.join("{", self.members(2) + references[self.random.random() < 0.2:], "}")
        return [multipart.Part("application/json", None, document.encode())] + [
            multipart.Part("application/vnd.3gpp.5gnas", each, b"\0\r\n" + self.secret().encode()
                           + self.random.randbytes(self.random.randint(0, 40))) for each in ids]

    def headers_and_body(self):
        content_type, body = self.content()
        values = ["", "plain", "a, b", '{"x": 1}', f"k={self.token()};z", self.token()]
        headers = [(self.random.choice(["x-a", "x-b", "3gpp-sbi-x"]), self.random.choice(values))
                   for _ in range(self.random.randint(0, 5))]
        return headers + [("content-type", content_type)], body

    def path(self):
        words = ["x", "a%2Fb", "%7e", "1", "a;b=c", self.token("%%%02X"), f"id-{self.token()}-0"]
        path = "/nx-random/v1/" + "/".join(self.random.choices(words, k=self.random.randint(0, 3)))
        parameters = ["flag", "e=", "j=%7B%22a%22%3A1%7D", "p=a+b", ""] + [f"v={word}" for word in words]
        query = "&".join(self.random.choices(parameters, k=self.random.randint(0, 4)))
        return path + "?" + query if self.random.random() < 0.6 else path


@pytest.mark.parametrize("inner_portions", [True, False], ids=["with_extension", "standard"])
@pytest.mark.parametrize("first_seed", [0, 1000])
def test_random_messages_arrive_intact_and_show_nothing_selected(make_lab, inner_portions, first_seed):
    lab = make_lab(peer={"prins": {"inner_portions": inner_portions}})
    lab.put_policy("random", *RULES)
    for seed in range(first_seed, first_seed + 150):
        print("seed", seed)
        maker = Maker(seed)
        source, destination = lab.networks[::-1] if seed % 2 else lab.networks
        sent = request(maker.random.choice(["POST", "PUT", "PATCH"]), maker.path(), *maker.headers_and_body())
        answer = response(maker.random.choice([200, 201, 404, 500]), *maker.headers_and_body())
        destination.producer.handler = lambda _: answer
        lab.carrier.forget()
        assert_intact(answer, source.send(sent).response())
        assert_intact(sent, destination.producer.last)
        readable = urllib.parse.unquote(lab.carrier.readable_text())
        assert [secret for secret in maker.secrets if secret in readable] == []
        assert "/nx-random/v1/" in readable
