import subprocess


def run(*command, **keywords):
    """Gives its output; fails with all that it said."""
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=1800, **keywords)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout
