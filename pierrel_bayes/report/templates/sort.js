for (const table of document.querySelectorAll("table.sortable")) {
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => header.querySelector("button")?.addEventListener("click", () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = (a, b) => "value" in a.dataset
      ? a.dataset.value - b.dataset.value
      : a.textContent.trim().localeCompare(b.textContent.trim(), undefined, { numeric: true });
    // A berth whose reason has a line of its own is a body of the table, and moves as one.
    const lines = table.querySelector("tbody.whole") ? [...table.tBodies] : [...table.tBodies[0].rows];
    const cell = (line) => (line.rows?.[0] ?? line).cells[column];
    lines[0]?.parentNode.append(...lines.sort((a, b) => sign * compare(cell(a), cell(b))));
  }));
}
