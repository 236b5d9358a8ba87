"""The simulated squares beside the authors'. Needs ``course fetch squares``."""

import argparse

import numpy as np
import pandas as pd

import course_utils as cu


def summarise(squares: list[cu.Triangle]) -> dict[str, str]:
    paid, reported, closed = np.array([[s.paid, s.reported, s.closed] for s in squares]).swapaxes(0, 1)
    count, size, _ = paid.shape
    future = paid[:, squares[0].future]
    pattern = paid.sum(axis=(0, 1)).cumsum() / paid.sum()
    return {
        "Total paid": f"{paid.sum() / count:,.0f}",
        "True reserve": f"{future.sum() / count:,.0f}",
        "Its standard deviation": f"{future.sum(axis=1).std(ddof=1):,.0f}",
        "Future cells that are zero": f"{np.mean(future == 0):.1%}",
        **{f"Paid by the end of year {year}": f"{pattern[size * year // 10 - 1]:.1%}" for year in (1, 3, 5, 7)},
        "Reported count": f"{reported.sum() / count:,.0f}",
        "Cells with payments and no closure": f"{np.mean((paid > 0) & (closed == 0)):.1%}",
        "Cells with closures ahead of reports": f"{np.mean(closed.cumsum(axis=2) > reported.cumsum(axis=2)):.1%}",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--authors", type=int, default=50, help="how many of the authors' squares")
    parser.add_argument("--simulated", type=int, default=1000, help="how many simulated squares")
    columns, counts = {}, vars(parser.parse_args())
    for size in (40, 20):
        for source in filter(counts.get, counts):
            squares = [cu.load_square(number + 1, size=size, source=source) for number in range(counts[source])]
            columns[f"{size}: {source}"] = summarise(squares)
    print(pd.DataFrame(columns).to_string())
