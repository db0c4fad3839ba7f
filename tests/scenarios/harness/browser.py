"""Headless Chromium on the console. Elements are named by CSS selectors, and every step waits for its element."""
import os
import shutil

import pytest

from .waiting import wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# WebDriver's codes for keys. RELEASE lets go of CONTROL.
BACKSPACE, CONTROL, ENTER, ESCAPE, LEFT, RELEASE, TAB = "\ue003\ue009\ue007\ue00c\ue012\ue000\ue004"
VISIBLE = "[...document.querySelectorAll(arguments[0])].filter(node => node.checkVisibility())"


def start_chromium():
    """Skips the scenario where there is none."""
    hint = "`deploy/packages.sh browser` installs it"
    binary, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not binary or not driver:
        pytest.skip(f"Chromium or its driver is not on the PATH; {hint}")
    webdriver = pytest.importorskip("selenium.webdriver", reason=f"Selenium is missing; {hint}")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=webdriver.chrome.service.Service(driver), options=options)


class Page:
    def __init__(self, driver):
        self.driver = driver
        self.run = driver.execute_script
        self.resize(1400, 900)

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def prefer(self, scheme):
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia",
                                    {"features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def open(self, sepp, place="", token=None):
        """Loads the console and signs in, by default as the admin."""
        self.driver.get("http://%s:%d/%s" % (*sepp.address("admin"), place))
        self.type("#token", (token or sepp.admin.token) + ENTER)
        return self

    def find(self, selector):
        return wait_until(lambda: self.run(f"return {VISIBLE}.find(node => !node.disabled)", selector), selector)

    def texts(self, selector):
        return self.run(f"return {VISIBLE}.map(node => node.textContent)", selector)

    def value(self, selector):
        return self.find(selector).get_property("value")

    def expect(self, selector, text):
        """Waits for a visible element that holds the text."""
        try:
            wait_until(lambda: any(text in each for each in self.texts(selector)), f"{text!r} in {selector}")
        except AssertionError as error:
            raise AssertionError(f"{error}; it shows {self.texts(selector)}") from None

    def expect_all(self, selector, texts):
        """Waits until the visible elements have just these texts."""
        try:
            wait_until(lambda: self.texts(selector) == texts, f"{texts} in {selector}")
        except AssertionError as error:
            raise AssertionError(f"{error}; it shows {self.texts(selector)}") from None

    def click(self, selector):
        self.find(selector).click()

    def choose(self, selector, label):
        self.expect(selector, label)
        next(each for each in self.find(selector).find_elements("tag name", "option") if each.text == label).click()

    def type(self, selector, keys):
        self.find(selector).send_keys(keys)

    def press(self, keys):
        self.driver.switch_to.active_element.send_keys(keys)

    def paste(self, selector, text):
        """Replaces all of a field's text at once."""
        self.type(selector, CONTROL + "a")
        self.driver.execute_cdp_cmd("Input.insertText", {"text": text})

    def complaints(self):
        """Exceptions and breaches of the Content-Security-Policy since the last call, but not error statuses."""
        return [each["message"] for each in self.driver.get_log("browser")
                if each["level"] == "SEVERE" and each["source"] != "network"]

    def close(self):
        complaints = self.complaints()
        self.driver.close()
        self.driver.switch_to.window(self.driver.window_handles[0])
        assert not complaints
