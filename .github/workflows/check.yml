name: Check and package

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, targets: deb tar.gz AppImage }
          - { os: macos-latest, targets: dmg }
          - { os: windows-latest, targets: nsis }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20.18.1
          cache: npm

      - name: Run every check
        if: runner.os == 'Linux'
        run: |
          # The test servers and Chromium's sandbox run in user namespaces.
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
          sudo apt-get update
          sudo apt-get install --yes --no-install-recommends libgtk-3-0t64 libnss3 libasound2t64 libgbm1 \
            xvfb fonts-dejavu-core fonts-noto-cjk fonts-noto-color-emoji
          bash .ci/run

      # The real servers are Debian packages. With CI unset, the suites that need them are skipped instead of failing.
      - name: Run the checks that need no Debian package
        if: runner.os != 'Linux'
        shell: bash
        run: |
          unset CI
          npm run set-up
          npm run lint
          npm run typecheck
          npm test

      - name: Package
        if: ${{ !cancelled() }}
        shell: bash
        run: npm run package -- ${{ matrix.targets }}

      - name: Install the deb and use it
        if: runner.os == 'Linux'
        run: sudo env "PATH=$PATH" npm run check-install -- deb

      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: wherry-${{ runner.os }}
          if-no-files-found: error
          path: |
            out/make/**/*.deb
            out/make/*.tar.gz
            out/make/*.AppImage
            out/make/*.dmg
            out/make/*.exe
