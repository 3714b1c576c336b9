std = "luajit"
max_line_length = 120
max_comment_line_length = 160 -- for type annotations, which cannot be wrapped
