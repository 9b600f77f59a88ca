"""Run `gprhyp view FILE -o FOLDER`, then drag an apex, save and close through Tk's own events."""

import sys

from matplotlib import pyplot

from gprhyp_plugin.cli.app import run


def act():
    figure = pyplot.gcf()
    widget = figure.canvas.get_tk_widget()
    widget.focus_force()
    widget.update()
    axes = next(one for one in figure.axes if one.images)
    for event, x in (("<Button-1>", 0.55), ("<B1-Motion>", 0.58), ("<ButtonRelease-1>", 0.58)):
        across, up = axes.transData.transform((x, 1.8))
        widget.event_generate(event, x=round(across), y=round(figure.bbox.height - up))
        widget.update()
    widget.event_generate("<KeyPress-s>")
    widget.event_generate("<KeyPress-q>")


def show_and_act(show=pyplot.show):
    pyplot.gcf().canvas.get_tk_widget().after(800, act)
    show()


pyplot.show = show_and_act
sys.exit(run(["view", sys.argv[1], "--offset", "0.04", "-o", sys.argv[2]]))
