"""The app as a planner meets it: the real command, in a real browser."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlencode, urlsplit

from selenium import webdriver
from selenium.common import ElementClickInterceptedException, StaleElementReferenceException
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait

# A first run on a busy machine compiles the kernels.
PATIENCE_S = 300
CURRENT = "Up to date with the folder", "最新の内容で計算済みです"


def chromium():
    """It can reach nothing but this machine."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    for flag in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage", offline):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    browser = webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))
    browser.set_window_size(1366, 768)
    return browser


@contextmanager
def served(*arguments, command=(sys.executable, "-m", "pierrel_bayes", "serve"), env=None):
    """The process of `pierrel serve`, and its address."""
    line = [*map(str, command), *map(str, arguments), "--no-browser"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True, env=os.environ | (env or {})) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()


class Planner:
    """Finds things by what they say, and waits for them as a person would."""

    def __init__(self, browser, address):
        self.browser = browser
        self.address = address
        self.port = urlsplit(address).port

    def until(self, test):
        passing = StaleElementReferenceException, ElementClickInterceptedException
        return WebDriverWait(self.browser, PATIENCE_S, 0.05, passing).until(lambda _: test())

    def go(self, screen="", of=None):
        self.browser.get(self.address + screen + ("" if of is None else f"?{urlencode({'of': of})}"))
        self._connected()

    def _connected(self):
        self.until(lambda: self.browser.execute_script("return window.did_handshake"))

    def text(self, selector="body"):
        script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.innerText).join('\\n')"
        return self.browser.execute_script(script, selector)

    def sees(self, text, selector="body"):
        self.until(lambda: text in self.text(selector))

    def find(self, selector):
        return self.until(lambda: self.browser.find_element("css selector", selector))

    def click(self, selector, by="css selector"):
        def clicked():
            self._connected()
            for found in (each for each in self.browser.find_elements(by, selector) if each.is_displayed()):
                self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", found)
                found.click()
                return True
            return False

        self.until(clicked)

    def press(self, text, within=""):
        self.click(f'{within}//*[self::button or self::a][normalize-space()="{text}"][not(@disabled)]', "xpath")

    def type(self, field, text):
        """`field` is a key of the form, or the start of a label."""
        self._connected()
        box = self.find(f'input[data-key="{field}"], input[aria-label^="{field}"]')
        box.send_keys(Keys.CONTROL, "a")
        box.send_keys(Keys.DELETE, str(text), Keys.TAB)

    def choose(self, field, option):
        self.click(f'//label[.//*[@data-key="{field}" or starts-with(@aria-label, "{field}")]]', "xpath")
        self.click(f'//*[@role="option"][starts-with(normalize-space(), "{option}")]', "xpath")
        self.until(lambda: not self.browser.find_elements("css selector", "[role=option]"))

    def upload(self, file):
        self.find("input[type=file]").send_keys(str(file))

    def settles(self, after=""):
        """Wait until the figures are up to date, once the change of that title has been made."""
        self.until(lambda: after in (status := self.text(".status")) and any(each in status for each in CURRENT))

    def undo(self):
        before = self.find(".undo").get_attribute("data-version")
        self.click(".undo")
        self.until(lambda: self.find(".undo").get_attribute("data-version") != before)
        self.settles()
