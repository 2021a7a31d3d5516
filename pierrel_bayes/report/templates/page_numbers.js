// No browser can print the page of a link's target. Columns break as pages do, so they are counted in its place.
addEventListener("beforeprint", () => {
  const printing = [...document.styleSheets[0].cssRules].find((rule) => rule.media?.mediaText === "print");
  printing.media.mediaText = "all";
  document.body.classList.add("counting");
  for (const head of document.querySelectorAll(".wide thead")) {
    const table = head.closest(".wide");
    const isSplit = table.getClientRects().length > 1;
    table.style.setProperty("--head", `${isSplit ? head.offsetHeight : 0}px`);
  }
  const page = document.getElementById("cover").getBoundingClientRect();
  for (const link of document.querySelectorAll("#contents a")) {
    const [target] = document.getElementById(link.hash.slice(1)).getClientRects();
    link.dataset.page = 1 + Math.round((target.left - page.left) / page.width);
  }
  document.body.classList.remove("counting");
  printing.media.mediaText = "print";
});
