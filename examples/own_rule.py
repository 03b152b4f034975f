"""Each agent gives a neighbour a part of what would make their gradients equal."""

from ros_dra import Account, Quadratic, allocate


class Averaging:
    def start(self, account: Account) -> "Averager":
        return Averager(account)


class Averager:
    def __init__(self, account: Account) -> None:
        self.account = account

    def exchange(self, stamp, heard):
        own = self.account
        for peer, message in heard.items():
            gradient, curvature = message.signal
            amount = (own.gradient - gradient) / (own.curvature + curvature) / (len(heard) + 1)
            own.ledger.give(peer, int(max(0, min(amount / own.quantum, own.spare))))
        return (own.curvature,), {}

    def forget(self, peer) -> None:
        """It keeps nothing of its peers."""


if __name__ == "__main__":
    costs = [Quadratic(1), Quadratic(2), Quadratic(2)]
    result = allocate(costs, 100, rule=Averaging(), loss=0.5, tolerance=1e-4)
    print([round(share, 1) for share in result.shares])
