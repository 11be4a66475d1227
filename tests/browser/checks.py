from axe_playwright_python.sync_playwright import Axe

TABLET = {"width": 768, "height": 1024}


def findings(page):
    violations = Axe().run(page).response["violations"]
    serious = [v for v in violations if v["impact"] in ("serious", "critical")]
    found = [(page.url, v["id"], v["nodes"][0]["html"][:200]) for v in serious]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append((page.url, "wider than the screen"))
    return found
