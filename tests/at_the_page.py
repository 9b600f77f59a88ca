"""A user at the workbench's page. Each action waits until the page has nothing more to do."""

PIXEL = """([name, at]) => {
    const plot = bench[name], box = plot.canvas.getBoundingClientRect(), [x, y] = plot.toPixels(at);
    return [box.left + x, box.top + y];
}"""


class Bench:
    def __init__(self, page, address, session=None):
        self.page, self.address, self.session = page, address, session
        page.goto(address)
        self.settle()

    def settle(self):
        """Returns what the page last said."""
        self.page.wait_for_selector("body[data-settled=true]", state="attached")
        return self.page.inner_text("#status")

    def state(self, name):
        return self.page.evaluate(f"() => bench.state.{name}")

    def targets(self, line=1):
        return {one["id"]: one for one in self.state(f"site.lines[{line - 1}].targets")}

    def objects(self):
        return {one["id"]: one for one in self.state("site.objects")}

    def edits(self):
        return self.state("site.edits.map(one => one.text)")

    def fact(self, name):
        return self.page.locator(f"#card dt:text-is('{name}') + dd").inner_text()

    @property
    def title(self):
        return self.page.inner_text("#card h2")

    def pixel(self, at, plot="section"):
        return self.page.evaluate(PIXEL, [plot, list(at)])

    def picture(self, name="section"):
        return self.page.evaluate("name => bench[name].canvas.toDataURL()", name)

    def click(self, at, plot="section", **options):
        self.page.mouse.click(*self.pixel(at, plot), **options)
        return self.settle()

    def tap(self, at, plot="section"):
        self.page.touchscreen.tap(*self.pixel(at, plot))
        return self.settle()

    def drag(self, start, end, plot="section"):
        self.page.mouse.move(*self.pixel(start, plot))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(end, plot), steps=3)
        self.page.mouse.up()
        return self.settle()

    def button(self, text):
        return self.page.locator(f"button:text-is('{text}'):visible").first

    def press(self, text):
        self.button(text).click()
        return self.settle()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            said = self.settle()
        return said

    def type(self, name, text, enter=True):
        self.page.fill(name if name.startswith("#") else f"#card [name='{name}']", text)
        return self.keys("Enter") if enter else self.settle()

    def apex(self, number, line=1):
        target = self.targets(line)[number]
        return target["x"], target["time"]

    def choose_object(self, number):
        self.press("Objects")
        self.page.click(f"#list .name:text-is('#{number}')")
        self.settle()
