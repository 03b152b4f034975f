# This workflow has not been run.
name: test
on: [push, pull_request]
jobs:
  wheels:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0} # the tests check out the first release
      - run: .ci/run
  ros:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted, lyrical]
    container: ros:${{ matrix.distro }}
    defaults:
      run: {shell: bash}
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0}
      - run: |
          git config --global --add safe.directory "$PWD"
          apt-get update && apt-get install -y python3-venv
          rosdep update && rosdep install --from-paths . --ignore-src -y
      - run: source /opt/ros/${{ matrix.distro }}/setup.bash && scripts/test
