name: regression
on: [push, pull_request]

env:
  # bb1 is not on PyPI, and a package of that name there is someone else's.
  # @ORIGIN_NOTE@
  BB1_SOURCE: @ORIGIN@

jobs:
  regression:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install bb1
        run: python3 -m pip install "${BB1_SOURCE:?set BB1_SOURCE to the git URL or wheel of bb1}"
      - run: make
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: results
          path: results.xml
