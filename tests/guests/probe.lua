-- For mpv: draws the last key, the pointer and its button as probe.asm does. T switches a tone.

local overlay = mp.create_osd_overlay("ass-events")
-- mpv lets go of a button when a key is pressed, so whether it was ever down is shown too.
local key, held, button = 0, 0, 0
-- Only a clip has hard edges.
local CELL = "{\\an7\\pos(%d,%d)\\clip(%d,%d,%d,%d)\\bord0\\1c&HFFFFFF&\\p1}m 0 0 l 99 0 99 99 0 99\n"

local function draw()
    local width, height = mp.get_osd_size()
    if width == 0 then return end
    local x, y = mp.get_mouse_pos()
    local wide, high, cells = width / 16, height / 20, ""
    for row, value in ipairs({ 0xA5C3, key, 0, held, x, y, button }) do
        for bit = 0, 15 do
            if math.floor(value / 2 ^ (15 - bit)) % 2 == 1 then
                local left, top = bit * wide, (row - 1) * high
                cells = cells .. CELL:format(left - 9, top - 9, left, top, left + wide, top + high)
            end
        end
    end
    overlay.res_x, overlay.res_y = width, height
    overlay.data = cells
    overlay:update()
end

for _, name in ipairs({ "z", "1" }) do
    mp.add_forced_key_binding(name, nil, function()
        key = name:byte()
        draw()
    end)
end
mp.add_forced_key_binding("t", nil, function() mp.commandv("cycle", "pause") end)
mp.add_forced_key_binding("MBTN_LEFT", nil, function(press)
    held, button = press.event == "down" and 1 or 0, 1
    draw()
end, { complex = true })
mp.observe_property("mouse-pos", "native", draw)
mp.observe_property("osd-dimensions", "native", draw)
mp.register_event("playback-restart", function() io.open("home/ready", "w"):close() end)

mp.set_property("pause", "yes")
mp.set_property("loop-file", "inf")
mp.commandv("loadfile", "media/0/files/TONE.WAV")
