import os
import signal


def main() -> None:
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: os._exit(130))  # until a command takes over, there is nothing to save

    from .commands import app

    app.main()


if __name__ == "__main__":
    main()
